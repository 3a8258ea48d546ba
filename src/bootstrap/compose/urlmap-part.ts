import type { IncomingMessage } from 'node:http'
import { MOUNT, type RequestMarks } from '../../base/keys.ts'
import type { AppModel, Candidate, Explanation } from '../../model/index.ts'
import { mountedModel } from './mounted-model.ts'
import { beneath, enterMount, once, type Part } from './part.ts'

export interface Mounted {
  host: string | null
  prefix: string
  part: Part
}

function takesHost(wanted: string | null, host: string): boolean {
  if (wanted === null) return true
  const given = host.toLowerCase()
  const hasPort = /:\d+$/.test(given)
  return (
    given === wanted ||
    (hasPort ? given.replace(/:\d+$/, '') === wanted : [`${given}:80`, `${given}:443`].includes(wanted))
  )
}

const takes = (mount: Mounted, host: string, url: string): boolean =>
  takesHost(mount.host, host) && beneath(mount.prefix, url) !== undefined

/** `written` are in the order tried. */
export function urlMapPart(written: Mounted[]): Part {
  const mounts = written.map(mount => ({ ...mount, prefix: mount.prefix.replace(/[^!-~]+/g, encodeURIComponent) }))
  const first = mounts[0]!

  function enter(req: IncomingMessage & RequestMarks): Part | undefined {
    // HTTP lets a request line name the whole URL.
    if (!req.url!.startsWith('/')) req.url = req.url!.replace(/^https?:\/\/[^/?]*\/?/i, '/')
    const mount = mounts.find(each => takes(each, req[MOUNT]?.host ?? req.headers.host ?? '', req.url!))
    if (mount) enterMount(req, mount.prefix, beneath(mount.prefix, req.url!)!)
    return mount?.part
  }

  return {
    listener(req, res) {
      const part = enter(req)
      return part
        ? part.listener(req, res)
        : res.writeHead(404, { 'content-type': 'text/plain; charset=utf-8' }).end('404 Not Found\n')
    },
    upgrade: (req, socket, head) => enter(req)?.upgrade(req, socket, head) ?? false,
    model: once(async () =>
      urlMapModel(mounts, await Promise.all(mounts.map(async mount => mountedModel(await mount.part.model(), mount)))),
    ),
    firstApp: { ...first.part.firstApp, prefix: first.prefix + first.part.firstApp.prefix },
    appAt(url) {
      const mount = mounts.find(each => takes(each, url.host, url.pathname))
      const found = mount?.part.appAt(new URL(url.origin + beneath(mount.prefix, url.pathname)))
      return found && { ...found, prefix: mount!.prefix + found.prefix }
    },
  }
}

function urlMapModel(mounts: Mounted[], models: AppModel[]): AppModel {
  return {
    routes: once(() => models.flatMap(model => model.routes())),
    chain() {
      const chains = models.map(model => model.chain())
      const chain = chains.flatMap(each => each.chain)
      if (chains.every(each => each.mode === 'implicit')) return { mode: 'implicit', chain }
      return { mode: 'explicit', chain, implicit: chains.flatMap(each => each.implicit ?? each.chain) }
    },
    async explain(probe) {
      const [taker, ...others] = mounts.filter(mount => takes(mount, probe.headers.host ?? '', probe.url))
      const explain = (mount: Mounted): Promise<Explanation> => models[mounts.indexOf(mount)]!.explain(probe)
      if (!taker) return { candidates: [], chain: [], context: null, viewName: '', subpath: [] }
      const explanation = await explain(taker)
      const isAnswered = explanation.candidates.some(({ verdict }) => verdict === 'answers')
      // The request never gets to the apps at shorter prefixes, even when the one that takes it has no answer.
      const unreached = (candidate: Candidate): Candidate => {
        if (candidate.verdict === 'refused') return candidate
        if (isAnswered) return { ...candidate, verdict: 'shadowed' }
        const text = `outside the mount ${taker.host ?? ''}${taker.prefix || '/'}`
        return { ...candidate, verdict: 'refused', predicates: [...candidate.predicates, { text, ok: false }] }
      }
      for (const other of others) explanation.candidates.push(...(await explain(other)).candidates.map(unreached))
      return explanation
    },
  }
}
