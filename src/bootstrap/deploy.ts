import { hostApp } from '../adapters/host.ts'
import { adaptersFor } from '../adapters/registry.ts'
import type { AppNode, FilterNode, Plan, PlanNode } from '../config/plan.ts'
import { LoadError, UserError, isUserError, printable } from '../base/index.ts'
import { loadSpec, requireEntry, resolveModule, staleBuilds } from '../load/index.ts'
import type { Doubt } from '../model/index.ts'
import { appPart, keptFromProbes } from './compose/app-part.ts'
import { once, type Part } from './compose/part.ts'
import type { DeployOptions, Deployment } from './deployment.ts'
import { closeApp, findOpenApp } from './entry/closed-apps.ts'
import { bindForReal, captureListen, type CapturedServer } from './entry/listen-capture.ts'
import { whenIdleAfter } from './entry/idleness.ts'
import { watchLateWork, type LateWork } from './entry/late-work.ts'
import { guardLoading } from './entry/load-guard.ts'
import { otherEntryHint } from './entry/other-entry.ts'
import { poseAsMain, type Running } from './entry/run-entry.ts'

/** After this long, the user is told what the app is waiting for. */
const SLOW_MS = 8000

interface Build extends Running {
  options: DeployOptions
  notice(message: string): void
  doubt(doubt: Doubt): void
  closers: (() => unknown)[]
  lateWork: LateWork | undefined
  /** The servers that apps wanted beside their main one, such as for metrics. */
  otherServers: CapturedServer[]
}

/** Runs the app's code and builds the pipeline around it. If that fails, what was built is closed again. */
export async function deploy(plan: Plan, options: DeployOptions): Promise<Deployment> {
  const told = new Set<string>()
  const notice = (message: string): void => {
    if (!told.has(message)) (options.notice ?? (text => process.stderr.write(`${printable(text)}\n`)))(message)
    told.add(message)
  }
  const doubts: Doubt[] = []
  const doubt = (raised: Doubt): void => {
    if (!told.has(raised.message)) doubts.push(raised)
    notice(raised.message)
  }
  const capture = captureListen()
  const guard = guardLoading({ file: plan.file }, options.services.use, options.timeout)
  options.signal?.addEventListener('abort', () => guard.fail(options.signal!.reason))
  const lateWork = options.settles ? watchLateWork() : undefined
  const build: Build = { options, notice, doubt, guard, capture, lateWork, closers: [], otherServers: [] }
  const close = once(() => closeAll(build.closers))
  try {
    const { server, address, ...part } = await buildNode(plan.root, build)
    const unsettled = await lateWork?.settle(guard, options.services.services.outgoing)
    if (unsettled) doubt(unsettled)
    for (const message of staleBuilds()) doubt({ kind: 'incomplete', message })
    if (options.inspecting === false) {
      capture.stop()
      for (const other of [...build.otherServers, ...capture.servers].filter(each => each.server.listening)) {
        bindForReal(other, notice)
        build.closers.push(() => void other.server.close())
      }
    }
    return { ...part, server, address, plan, doubts, close }
  } catch (error) {
    const explained = isUserError(error) ? error : guard.explain(error)
    await Promise.race([close().catch(() => {}), new Promise(resolve => setTimeout(resolve, 5000).unref())])
    throw explained
  } finally {
    guard.stop()
    lateWork?.stop()
    if (!options.neverBind) capture.stop()
  }
}

async function closeAll(closers: (() => unknown)[]): Promise<void> {
  const errors: unknown[] = []
  for (const closer of closers.toReversed()) {
    try {
      await closer()
    } catch (error) {
      errors.push(error)
    }
  }
  if (errors.length > 0) throw errors.length === 1 ? errors[0] : new AggregateError(errors)
}

/** The app is built before the filters around it, so that closing in reverse goes from the outside in. */
async function buildNode(node: PlanNode, build: Build): Promise<Part> {
  if (node.type === 'app') return buildApp(node, build)
  if (node.type === 'filter') return buildFilter(node, await buildNode(node.next, build), build)
  const { urlMapPart } = await import('./compose/urlmap-part.ts')
  const mounts = []
  for (const { host, prefix, node: child } of [
    ...node.mounts,
    ...(node.notFound ? [{ host: null, prefix: '', node: node.notFound }] : []),
  ]) {
    mounts.push({ host, prefix, part: await buildNode(child, build) })
  }
  return urlMapPart(mounts)
}

async function buildApp(node: AppNode, build: Build): Promise<Part> {
  const { options, guard, capture, notice, doubt } = build
  const { tracer, inspecting = true } = options
  const file = options.given ? node.spec.module : resolveModule(node.spec.module, node.spec.from, node.spec.place)
  guard.step = { doing: 'its top-level code', place: { file } }
  guard.adapters = await adaptersFor(file, { notice, doubt, tracer, inspecting })
  const stopPosing = node.spec.name === undefined || /^\d+$/.test(node.spec.name) ? poseAsMain(file) : undefined
  // A server needs its start-up.
  const hintFor = (failure?: UserError): string | undefined =>
    inspecting && !options.given ? otherEntryHint(file, guard.adapters, failure) : undefined
  const stopWatchingPace = whenIdleAfter(SLOW_MS, () =>
    (options.onSlow ?? notice)(`Still loading: ${guard.status()}. ${hintFor() ?? ''}`.trim()),
  )
  try {
    const found = await findOpenApp(
      { node, file, kind: options.kind ?? node.kind, guard, capture, notice },
      options.given,
    )
    // Before it is hosted too, so that late routes are traced like the rest.
    if (tracer) await build.lateWork?.settle(guard, options.services.services.outgoing)
    guard.step.doing = 'getting it ready'
    const captured = found.captured ?? capture.servers.find(({ server }) => server === found.server)
    const site = captured?.site ?? { file, line: 1, column: 1 }
    const isOffline = build.options.services.services.keepsNothing
    const hosted = await guard.race(
      hostApp(found, file, site, { server: found.server, notice, doubt, tracer, isOffline }),
    )
    build.closers.push(() => closeApp(found, hosted))
    // The next app of a URL map starts afresh. With an export named, the entry's own `listen` is passed over.
    const own = capture.servers.splice(0)
    if (captured) build.otherServers.push(...own.filter(({ address }) => address.port !== captured.address.port))
    const isUnsteered = tracer?.steers && hosted.ignoresSteering
    return appPart(isUnsteered ? keptFromProbes(hosted, tracer) : hosted, node.settings, captured?.address)
  } catch (thrown) {
    const error = guard.explain(thrown)
    const hint = hintFor(error)
    if (!hint || error.exitCode !== 3) throw error
    throw new LoadError(error.problem, {
      place: error.place,
      cause: error.cause,
      remedy: `${error.remedy ?? ''}\n${hint}`.trim(),
    })
  } finally {
    stopWatchingPace()
    stopPosing?.()
  }
}

async function buildFilter(node: FilterNode, inner: Part, { guard, closers, options }: Build): Promise<Part> {
  const { checkFilter, filterPart } = await import('./compose/filter-part.ts')
  guard.step = { doing: `the filter "${node.name}"`, place: node.placeOf('use') }
  const factory = await guard.race(filterFactory(node))
  if (typeof factory !== 'function') {
    throw new LoadError(`${node.spec.text} is not a function.`, {
      place: guard.step.place,
      remedy: 'A filter is made by a factory (settings, globalConfig).',
    })
  }
  let made: unknown
  try {
    made = await guard.race(Promise.resolve(factory(node.settings, node.globalConfig)))
  } catch (error) {
    if (isUserError(error) && !error.place)
      throw new UserError(error.problem, { place: node.placeOf(), remedy: error.remedy })
    const explained = guard.explain(error, `The filter "${node.name}" failed`)
    if (!(error instanceof TypeError)) throw explained
    // Middleware that is called as a factory fails on the first method that it calls on its arguments.
    const remedy = 'It was called as (settings, globalConfig). If it is the middleware itself, export () => middleware.'
    throw new LoadError(explained.problem, { place: explained.place, remedy, cause: error })
  }
  const filter = checkFilter(made, node)
  closers.push(() => filter.close?.())
  return filterPart(filter, node, inner, options.tracer)
}

async function filterFactory({ spec }: FilterNode): Promise<unknown> {
  if (spec.module !== 'pyramidion') return (await loadSpec(spec)).value
  return requireEntry<Record<string, unknown>>('filters')[spec.name!]
}
