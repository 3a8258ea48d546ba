export type { App } from './app/make-app.ts'
export type { Handler } from './app/router.ts'
export * from './assets/public.ts'
export { PHASE0_CONFIG, PHASE1_CONFIG, PHASE2_CONFIG, PHASE3_CONFIG } from './configuration/actions.ts'
export type { SubscriberOptions } from './configuration/add-subscriber.ts'
export type { ActionOptions } from './configuration/configurator-core.ts'
export { Configurator, type ConfiguratorOptions } from './configuration/configurator.ts'
export {
  exceptionViewConfig,
  forbiddenViewConfig,
  notFoundViewConfig,
  notFoundViewConfig as notfoundViewConfig,
  subscriber,
  viewConfig,
  viewDefaults,
} from './configuration/declarations.ts'
export * from './configuration/errors.ts'
export * from './events.ts'
export type { Introspectable, Introspector } from './introspection.ts'
export { alsoProvides, createMarker, implementer, noLongerProvides, providedBy, type Marker } from './markers.ts'
export { not, type Not, type PredicateFactory } from './predicates/predicate.ts'
export type { Registry, Settings } from './registry.ts'
export { getRenderer, render, renderToResponse, type RenderOptions } from './rendering/render.ts'
export type { Renderer, RendererFactory, RendererInfo } from './rendering/renderers.ts'
export { applyRequestExtensions } from './request/extensions.ts'
export type { AppMembers } from './request/members.ts'
export type { UrlOptions } from './request/urls.ts'
export type { RouteBuilder, RouteOptions } from './routing/add-route.ts'
export type { ParamsOf } from './routing/pattern-types.ts'
export type { MatchedRoute } from './routing/route.ts'
export * from './security/public.ts'
export {
  findInterface,
  findResource,
  findRoot,
  inside,
  lineage,
  resourcePath,
  resourcePathTuple,
} from './traversal/resources.ts'
export type { Resource } from './traversal/resources.ts'
export type { Traversal, Traverser } from './traversal/traverse.ts'
export type { Tween, TweenFactory, TweenOptions } from './tweens/add-tween.ts'
export { EXCVIEW, INGRESS, MAIN } from './tweens/order.ts'
export type { NotFoundOptions } from './views/exception-views.ts'
export { listenerView, type ListenerViewOptions } from './views/listener-view.ts'
export type { View, ViewDecorator, ViewFunction, ViewMapper, ViewOptions } from './views/types.ts'
