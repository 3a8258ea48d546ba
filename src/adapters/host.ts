// Makes the app that was found ready for requests: its adapter, the function around it, and the companions that it uses.
import { type Site } from '../base/index.ts'
import type { Adapter, FetchHandler, HostedApp, Hosting, Listener, Span, Step, Tracer } from '../model/index.ts'
import { hostBare, type BareApp } from './bare/index.ts'
import { bun } from './bun/index.ts'
import { listenerForFetch } from './common/hosting/serve-fetch.ts'
import { listenerOf } from './common/hosting/server-listener.ts'
import { resumed } from './common/tracing/spans.ts'
import type { Companion, Extension } from './companion.ts'
import { routingControllers } from './routing-controllers/index.ts'
import { trpc } from './trpc/index.ts'
import { unreadBareApp, unreadBeside, unreadWrapper } from './unread.ts'
import { workers } from './workers/index.ts'

export const COMPANIONS: Companion[] = [bun, workers, routingControllers, trpc]

/** A function of the user's that gets each request first. With neither `fetch` nor `listener`, it is the server's listener. */
export interface Wrapper {
  fetch?: FetchHandler
  listener?: Listener
  /** The function that has branches, if one has. */
  branching: Function | undefined
}

/** An app, and the adapter that knows it. A bare one has none. */
export type Hostable = ({ adapter: Adapter; app: object } | { adapter?: undefined; app: BareApp }) & {
  wrapper?: Wrapper
}

const ignore = (): void => {}
const UNSEEN_SPAN: Span = { passed: ignore, answered: ignore, threw: ignore }

function restating(tracer: Tracer, extensions: Extension[]): Tracer {
  return {
    steers: tracer.steers,
    enter(given, args = []) {
      let step: Step | null = given
      for (const { restate } of extensions) step = step && restate ? restate(step, args) : step
      const span = step ? tracer.enter(step, args) : UNSEEN_SPAN
      if (step === given || step?.kind !== 'handler') return span
      // A library's handler calls `next` when it has answered.
      const answered = (): void => span.answered()
      const { instead } = span
      return {
        instead,
        answered,
        passed: answered,
        threw: error => span.threw(error),
        resume: work => resumed(span, work),
      }
    },
  }
}

async function behindWrapper(hosted: HostedApp, wrapper: Wrapper, { server, doubt }: Hosting): Promise<HostedApp> {
  const { fetch, branching } = wrapper
  const listener = listenerOf(server) ?? wrapper.listener ?? (await listenerForFetch(fetch!))
  function model(): ReturnType<HostedApp['model']> {
    if (branching) doubt(unreadWrapper(branching))
    return hosted.model()
  }
  return { ...hosted, server, listener, fetch, model }
}

/** `site` is where a bare app counts as written, and `entry` the file that gave the app. */
export async function hostApp(found: Hostable, entry: string, site: Site, given: Hosting): Promise<HostedApp> {
  const extensions = await Promise.all(COMPANIONS.flatMap(companion => companion.open(given) ?? []))
  const isRestated = extensions.some(({ restate }) => restate)
  const hosting = given.tracer && isRestated ? { ...given, tracer: restating(given.tracer, extensions) } : given
  let hosted = await (found.adapter
    ? found.adapter.host(found.app, hosting)
    : hostBare(found.app, site, hosting.tracer))
  if (found.wrapper) hosted = await behindWrapper(hosted, found.wrapper, hosting)
  for (const extension of extensions) hosted = await extension.extend(hosted)
  const { model } = hosted
  // In place, since a member may be a getter that is not to be run yet.
  return Object.assign(hosted, {
    async model() {
      const read = await model.call(hosted)
      const unread = found.adapter ? unreadBeside(read, entry) : unreadBareApp(read, entry, site)
      if (unread) given.doubt(unread)
      return read
    },
  })
}
