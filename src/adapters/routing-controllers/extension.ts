// Retells the routes, layers and steps of Express or Koa in terms of the controllers.
import type { AppModel, Hosting, Layer, Route, RouteSchema, Step } from '../../model/index.ts'
import { unbound } from '../../process/inspector.ts'
import type { Extension } from '../companion.ts'
import { globals, parts, type Part, type RecordedAction } from './recording.ts'
import { describeAction, describeGlobal, describePart } from './written.ts'

const partOf = (fn: object | undefined): Part | undefined => fn && parts.get(fn)

/** The classes that the library validates a body or a query with. */
function schemaOf({ metadata, driver }: RecordedAction): RouteSchema | undefined {
  const classFor = (type: string): Function | undefined => {
    const found = metadata.params.find(param => param.type === type)?.targetType
    return found && Reflect.get(globalThis, found.name) !== found ? found : undefined
  }
  return driver.enableValidation
    ? { validated: { body: classFor('body'), query: classFor('queries'), params: classFor('params') } }
    : undefined
}

function ownLayers(action: RecordedAction, path: string): Layer[] {
  const before = action.parts.filter(({ role }) => role === 'before' || role === 'authorized' || role === 'other')
  return before.map(part => ({ ...describePart(part), kind: 'middleware', path, fn: part.use?.middleware ?? part.fn }))
}

function retell(route: Route, action: RecordedAction, own: Layer[]): void {
  const { metadata } = action
  const { name: view, site } = describeAction(metadata)
  Object.assign(route, {
    view,
    site,
    middleware: [...route.middleware.filter(({ fn }) => !partOf(fn)), ...own],
    handler: metadata.controllerMetadata.target.prototype[metadata.method],
    passesOn: false,
    generated: false,
    schema: schemaOf(action),
  })
}

function withControllers(beneath: AppModel, actions: RecordedAction[], { doubt }: Hosting): AppModel {
  const ownByRoute = new Map<Route, Layer[]>()
  const unlisted = new Set(actions)
  // The adapter may have looked inside the copy that it was given.
  const byHandler = new Map(actions.map(action => [action.parts.find(({ role }) => role === 'handler')!.fn, action]))
  for (const route of beneath.routes()) {
    const { handler } = route
    const ofLayer = route.middleware.map(({ fn }) => partOf(fn)).findLast(Boolean)
    const action = ofLayer?.action ?? (handler && byHandler.get(unbound(handler)))
    if (!action) continue
    ownByRoute.set(route, ownLayers(action, route.pattern))
    retell(route, action, ownByRoute.get(route)!)
    unlisted.delete(action)
  }
  for (const layer of beneath.chain().chain) {
    const target = layer.fn && globals.get(layer.fn)
    if (target) Object.assign(layer, describeGlobal(target))
  }
  for (const { metadata } of unlisted) {
    const { name, site } = describeAction(metadata)
    doubt({
      kind: 'incomplete',
      message: `${name} is missing from the list: p did not find its route in the app.`,
      site,
    })
  }
  return {
    routes: () => beneath.routes(),
    chain: () => beneath.chain(),
    async explain(probe) {
      const explanation = await beneath.explain(probe)
      const answering = explanation.candidates.find(({ verdict }) => verdict === 'answers')
      const own = answering && ownByRoute.get(answering.route)
      if (!own) return explanation
      const outer = explanation.chain.filter(({ fn }) => !partOf(fn))
      const end = outer.findLastIndex(({ kind }) => kind !== 'error-handler') + 1
      return { ...explanation, chain: outer.toSpliced(end, 0, ...own) }
    },
  }
}

function restate(step: Step): Step | null {
  const [part, target] = [partOf(step.code), step.code && globals.get(step.code)]
  if (target) return { ...step, ...describeGlobal(target), code: target }
  if (!part) return step
  if (part.role === 'plumbing') return null
  const { name, site } = describePart(part)
  const code = part.role === 'authorized' ? part.action.driver.authorizationChecker : (part.use?.middleware ?? part.fn)
  // With `@UseAfter`, the handler is not the route's last function.
  const kind = part.role === 'handler' ? 'handler' : step.kind === 'handler' ? 'middleware' : step.kind
  return { name, site, kind, code }
}

export function controllersExtension(actions: RecordedAction[], hosting: Hosting): Extension {
  return {
    restate,
    extend(hosted) {
      let model: Promise<AppModel> | undefined
      const read = async (): Promise<AppModel> => withControllers(await hosted.model(), actions, hosting)
      return { ...hosted, model: () => (model ??= read()) }
    },
  }
}
