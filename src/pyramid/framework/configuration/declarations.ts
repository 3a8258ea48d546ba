import { callerSite, type Place } from '../../../base/index.ts'
import type { Matchdict } from '../../../http/index.ts'
import { shared } from '../../../base/keys.ts'
import type { Class } from '../callables.ts'
import type { NotFoundOptions } from '../views/exception-views.ts'
import type { ViewFunction, ViewOptions } from '../views/types.ts'
import type { EventKinds, SubscriberOptions } from './add-subscriber.ts'
import type { Configurator } from './configurator.ts'
import { ConfigurationError } from './errors.ts'

/** What a decorator leaves for `config.scan` to find. */
export interface Declaration {
  place: Place | null
  /** The name of the decorator. */
  decorator: string
  /** The function or class. */
  target?: Function
  /** The method's name. */
  attr?: string
  isStatic?: boolean
  /** A standard decorator of a member is not told its class, only the method and the class's metadata. */
  clues?: unknown[]
  register(config: Configurator, target: Function, options: ViewOptions): void
}

/** Marks a class or a method as a decorator, in either of TypeScript's modes, or a function by being called with it. */
export interface Declarer<Callable> {
  <Target extends Callable | Class>(target: Target): Target
  (target: object | undefined, context: unknown, descriptor?: unknown): void
}

/** In the order written. */
export const declarations = (): Declaration[] => shared('declarations', () => [])
export const VIEW_DEFAULTS = Symbol.for('pyramidion.viewDefaults')

function declare(callee: Function, register: Declaration['register']): Declarer<any> {
  const place = callerSite(callee)
  let unused: Declaration | undefined = { place, decorator: callee.name, register }
  declarations().push(unused)
  return (target: any, context?: any): any => {
    // Stacked decorators are applied bottom first, so the entry was made when this one was written.
    const declaration = unused ?? { place, decorator: callee.name, register }
    if (!unused) declarations().push(declaration)
    unused = undefined
    if (typeof context === 'string') {
      const isStatic = typeof target === 'function'
      return void Object.assign(declaration, {
        target: isStatic ? target : target.constructor,
        attr: context,
        isStatic,
      })
    }
    if (['method', 'field'].includes(context?.kind) && !context.private) {
      const clues = [target, context.metadata].filter(Boolean)
      return void Object.assign(declaration, { attr: context.name, isStatic: context.static, clues })
    }
    if (typeof target !== 'function' || (context?.kind && context.kind !== 'class'))
      throw new ConfigurationError(`${callee.name} marks a function, a class or a public method.`, { place })
    return (declaration.target = target)
  }
}

interface ViewDeclarer<Options> {
  (options?: Options): Declarer<ViewFunction<any>>
  <Params = Matchdict, Context = any>(
    options: Omit<Options, 'context'> & Pick<ViewOptions<Context>, 'context'>,
    view: ViewFunction<Params, Context>,
  ): ViewFunction<Params, Context>
}

function viewDeclarer<Options extends ViewOptions>(
  name: string,
  method: 'addView' | 'addNotFoundView' | 'addForbiddenView' | 'addExceptionView',
): ViewDeclarer<Options> {
  function declareView(options?: Options, view?: ViewFunction): unknown {
    const mark = declare(declareView, (config, target, found) =>
      config[method as 'addView'](target as ViewFunction, { ...found, ...options }),
    )
    if (typeof options === 'function')
      throw new ConfigurationError(`${name} takes its options first: @${name}({ … }).`, { place: callerSite() })
    return view ? mark(view) : mark
  }
  return Object.defineProperty(declareView, 'name', { value: name }) as ViewDeclarer<Options>
}

/** Declares a view for `config.scan`: `@viewConfig(options)` on a class or method, or `viewConfig(options, fn)`. */
export const viewConfig: ViewDeclarer<ViewOptions> = viewDeclarer('viewConfig', 'addView')
export const notFoundViewConfig: ViewDeclarer<NotFoundOptions> = viewDeclarer('notFoundViewConfig', 'addNotFoundView')
export const forbiddenViewConfig: ViewDeclarer<ViewOptions> = viewDeclarer('forbiddenViewConfig', 'addForbiddenView')
export const exceptionViewConfig: ViewDeclarer<ViewOptions> = viewDeclarer('exceptionViewConfig', 'addExceptionView')

/** Declares a subscriber for `config.scan`: `subscriber(NewRequest)(event => …)`, or on a static method. */
export function subscriber<Event = any>(
  events?: EventKinds<Event>,
  predicates?: SubscriberOptions,
): Declarer<(event: Event) => unknown> {
  return declare(subscriber, (config, target) => config.addSubscriber(target as () => unknown, events, predicates))
}

/** Options for every view of a class and its subclasses. A static `viewDefaults` property does the same. */
export function viewDefaults(
  options: ViewOptions,
): <Target extends Class>(target: Target, context?: unknown) => Target {
  return target => {
    const own = { register() {}, place: callerSite(), decorator: 'viewDefaults', target }
    declarations().push(own)
    return Object.defineProperty(target, VIEW_DEFAULTS, { value: options, configurable: true })
  }
}
