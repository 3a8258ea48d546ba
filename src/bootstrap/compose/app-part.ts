import type { HostedApp, Tracer } from '../../model/index.ts'
import { once, type Part } from './part.ts'

export function appPart(hosted: HostedApp, settings: Record<string, unknown>, address: Part['address']): Part {
  const { listener, server } = hosted
  const firstApp = { hosted, settings, prefix: '' }
  return {
    listener,
    server,
    address,
    upgrade: (req, socket, head) => server?.emit('upgrade', req, socket, head) ?? false,
    model: once(async () => hosted.model()),
    appAt: () => firstApp,
    firstApp,
  }
}

/** An app whose handlers could not be held back is never sent a probe. The tracer is told, by a step of the kind `unseen`. */
export function keptFromProbes(hosted: HostedApp, tracer: Tracer): HostedApp {
  return {
    ...hosted,
    server: undefined,
    listener(_req, res) {
      tracer.enter({ name: 'the app', kind: 'unseen', site: null })
      res.writeHead(204).end()
    },
  }
}
