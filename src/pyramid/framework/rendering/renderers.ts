import { extname } from 'node:path'
import { didYouMean, isUserError, messageOf, type Place } from '../../../base/index.ts'
import type { ResponseBody } from '../../../http/index.ts'
import { JSON_TYPE, PLAIN_TEXT, withCharset } from '../../../http/response.ts'
import { asFunction, kindOf, type Factory } from '../callables.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import type { SystemValues } from '../events.ts'
import { after, attempt, type MaybePromise } from '../maybe.ts'
import type { Registry, Settings } from '../registry.ts'

export interface RendererInfo {
  /** As the view gave it, such as `templates/home.pt`. */
  name: string
  /** What the factory was added as, such as `.pt`. */
  type: string
  /** The file that named it, which a relative name starts from. */
  from: string | null
  place: Place | null
  registry: Registry
  settings: Settings
}

export interface Renderer {
  (value: any, system: SystemValues): MaybePromise<ResponseBody>
  /** The response's type unless the view sets one; `text/html` by default. */
  contentType?: string | undefined
}

interface RendererObject {
  render(value: any, system: SystemValues): MaybePromise<ResponseBody>
  contentType?: string | undefined
}

/** Runs at start-up for each name that a view uses, so it is the place to read a template and to refuse a missing one. */
export type RendererFactory = Factory<[info: RendererInfo], MaybePromise<Renderer | RendererObject>>

export interface BoundRenderer {
  name: string
  render: Renderer
  contentType: string
  /** One of ours, which needs no system values. */
  plain: ((value: unknown) => string) | undefined
}

const toJson = (value: unknown): string => JSON.stringify(value) ?? 'null'
const toText = (value: unknown): string => (value === undefined || value === null ? '' : String(value))
const BUILT_IN: [string, Renderer][] = [
  ['json', Object.assign(toJson, { contentType: JSON_TYPE })],
  ['string', Object.assign(toText, { contentType: PLAIN_TEXT })],
]
const TEMPLATE_TYPES = ['.pt', '.txt', '.jinja2', '.eta', '.xsl']

export class Renderers {
  readonly #registry: Registry
  /** By name or extension; the default under `''`. */
  readonly #factories = new Map<string, RendererFactory>(BUILT_IN.map(([name, render]) => [name, () => render]))
  readonly #made = new Map<string, MaybePromise<BoundRenderer>>()

  constructor(registry: Registry) {
    this.#registry = registry
  }

  get hasDefault(): boolean {
    return this.#factories.has('')
  }

  add(name: string, factory: RendererFactory): void {
    this.#factories.set(name, factory)
    this.#made.clear()
  }

  /** A factory that stands for the one of another name or extension, whenever that is added. */
  alias(type: string): RendererFactory {
    return info => asFunction(this.#factoryFor(type, type, info.place))({ ...info, type })
  }

  get(name: string, place: Place | null): MaybePromise<BoundRenderer> {
    if (typeof name !== 'string') {
      const remedy = 'Add your own with config.addRenderer(name, factory), and give its name.'
      throw new ConfigurationError(`A renderer is named by text, not by ${kindOf(name)}.`, { place, remedy })
    }
    // What follows a # names a part of a template.
    const type = this.#factories.has(name) ? name : extname(name) || name
    const key = type === name ? name : `${name}\0${place?.file}`
    if (!this.#made.has(key)) {
      const made = attempt(
        () => after(this.#make(name, type.replace(/#.*/, ''), place), bound => (this.#made.set(key, bound), bound)),
        error => {
          this.#made.delete(key)
          if (isUserError(error)) throw error
          throw new ConfigurationError(`The renderer "${name}" could not be made: ${messageOf(error)}`, {
            place,
            cause: error,
          })
        },
      )
      this.#made.set(key, made)
    }
    return this.#made.get(key)!
  }

  #factoryFor(name: string, type: string, place: Place | null): RendererFactory {
    const factory = this.#factories.get(type) ?? (type[0] === '.' ? this.#factories.get(type.toLowerCase()) : undefined)
    if (factory) return factory
    const remedy = TEMPLATE_TYPES.includes(type.toLowerCase())
      ? "Add config.include('pyramidion/templates')."
      : `${didYouMean(type, this.#factories.keys())}Add one with config.addRenderer('${type}', factory).`
    throw new ConfigurationError(`There is no renderer for "${type === name ? name : `${name}" or "${type}`}".`, {
      place,
      remedy,
    })
  }

  #make(name: string, type: string, place: Place | null): MaybePromise<BoundRenderer> {
    const factory = this.#factoryFor(name, type, place)
    const registry = this.#registry
    const info: RendererInfo = {
      name,
      type,
      place,
      registry,
      settings: registry.settings,
      get from() {
        return place?.file ?? null
      },
    }
    return after(asFunction(factory)(info), made => {
      const render: Renderer = typeof made === 'function' ? made : made?.render?.bind(made)
      if (typeof render !== 'function')
        throw new TypeError('its factory must give a function, or an object with render().')
      const plain = BUILT_IN.some(([, each]) => each === render) ? (render as typeof toJson) : undefined
      return { name, render, plain, contentType: withCharset(made.contentType ?? 'text/html') }
    })
  }
}
