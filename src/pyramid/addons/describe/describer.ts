import { join } from 'node:path'
import {
  checkFormat,
  checkSettings,
  describe,
  FORMATS,
  readSettings,
  toList,
  type Description,
  type Host,
  type Settings,
} from '../../../describe/index.ts'
import { UserError } from '../../../base/index.ts'
import { Configurator, getLogger, type HttpRequest } from '../../../index.ts'
import { MODEL, NATIVE_APP, SETTINGS_FILE } from '../../../base/keys.ts'
import type { AppModel } from '../../../model/index.ts'

/** Without the `describe.` prefix, flat or nested. A parser, filter or renderer may be a function as well as a spec. */
export type DescribeSettings = Record<string, unknown>

/** What to describe: `{ request }` in a view, `{ app }`, or the env that `bootstrap` gives for any framework. */
export interface DescribeContext {
  request?: HttpRequest | undefined
  app?: unknown
}

/** Under this key the add-on hands over each setting's name as it was written, for messages. */
export const WRITTEN_AS: unique symbol = Symbol('writtenAs')

export function settingsOf(values: DescribeSettings): Settings {
  const written: Settings | undefined = Reflect.get(values, WRITTEN_AS)
  const settings = readSettings(values)
  for (const [name, setting] of settings) setting.key = written?.get(name)?.key ?? setting.key
  return settings
}

async function modelOf(context: DescribeContext): Promise<AppModel> {
  const ofEnv = context && Reflect.get(context, MODEL)
  if (ofEnv) return ofEnv()
  const holders = [context, context?.app, context?.request?.registry, Object(context).registry]
  const native = holders.map(holder => Reflect.get(Object(holder), NATIVE_APP)).find(Boolean)
  if (native) return native.model()
  throw new UserError('Describer.describe() was given no app that it can read.', {
    remedy: 'Pass { request } or { app } of a Pyramidion app, or for any framework the env of `await bootstrap(uri)`.',
  })
}

/** Documents an app's URLs in any of the formats of `p describe`. */
export class Describer {
  /** The formats that it will write. */
  readonly formats: readonly string[]
  readonly defaultFormat: string
  readonly #settings: Settings
  readonly #from: string
  readonly #said = new Set<string>()

  constructor(settings: DescribeSettings = {}) {
    const values = (settings.settings ?? settings) as DescribeSettings
    this.#settings = settingsOf(values)
    this.#from = Reflect.get(values, SETTINGS_FILE) ?? join(process.cwd(), 'package.json')
    checkSettings(this.#settings)

    const listed = this.#settings.get('formats')
    const custom = [...this.#settings.keys()].flatMap(name => /^format\.([^.]+)\.renderer$/.exec(name)?.slice(1) ?? [])
    const names = toList(listed?.value)
      .flatMap(name => String(name).split(','))
      .filter(Boolean)
    this.formats = [...new Set(names.length > 0 ? names : [...FORMATS.keys(), ...custom])]
    for (const format of this.formats) checkFormat(format, this.#settings, listed)
    const preferred = this.#settings.get('format.default')
    this.defaultFormat = String(preferred?.value ?? this.formats[0])
    this.#checkOffered(this.defaultFormat, preferred?.place)
  }

  async describe(context: DescribeContext, format: string = this.defaultFormat): Promise<Description> {
    this.#checkOffered(format)
    const model = await modelOf(context)
    const { request } = context
    const host: Host = {
      load: async (spec, from) => new Configurator({ settings: { [SETTINGS_FILE]: from } }).resolveSetting(spec),
      renderTemplate: async (...args) => (await import('./describe-template.entry.ts')).renderTemplate(...args),
      notice: message => {
        // Every request would say the same again.
        if (!this.#said.has(message)) getLogger('pyramidion.describe').warn('%s', message)
        this.#said.add(message)
      },
    }
    const url = request?.applicationUrl
    return describe(model, {
      format,
      settings: this.#settings,
      query: request?.query,
      request,
      url,
      from: this.#from,
      host,
    })
  }

  #checkOffered(format: string, place?: UserError['place']): void {
    if (this.formats.includes(format)) return
    checkFormat(format, this.#settings, { place })
    throw new UserError(`The format "${format}" is not among the formats setting: ${this.formats.join(', ')}.`, {
      place,
      remedy: 'Add it there, or ask for one of those.',
    })
  }
}
