// Makes the handlers, formatters and filters of a description: our own by their Python names, any other by spec.
import { LoadError, UserError, closest, isUserError, messageOf, printable, type Place } from '../../base/index.ts'
import { jsonFormatter, textFormatter, type FormatOptions } from '../formatter.ts'
import type { LogRecord } from '../record.ts'
import type { Formatter, LogFilter, LogHandler } from '../state.ts'
import { BUILT_IN_HANDLERS, createBuiltIn } from './built-in-handlers.ts'
import {
  at,
  isGiven,
  isOn,
  isValues,
  refuseUnknownKeys,
  type Item,
  type SpecLoader,
  type Values,
} from './description.ts'

const FACTORY_KEYS = ['class', '()', 'use']
const PYTHON_CLASS = /^(\w+\.)*[A-Z]\w*$/
const PYTHON_MODULES = /^(logging\.)?(handlers\.)?/

/** Takes the name of the class or factory out of an item. */
function factoryOf({ values, placeOf }: Item): { factory: string | undefined; place: Place; rest: Values } {
  const key = FACTORY_KEYS.find(each => isGiven(values[each]))
  const rest = Object.fromEntries(Object.entries(values).filter(([each]) => !FACTORY_KEYS.includes(each)))
  return { factory: key && String(values[key]).trim(), place: placeOf(key), rest }
}

/** What a spec's class or factory gives, if that is a function or has one of `methods`. */
async function construct(
  spec: string,
  args: unknown[],
  methods: string[],
  place: Place,
  load: SpecLoader,
): Promise<any> {
  let made: any = await load(spec, place)
  try {
    if (typeof made === 'function') made = /^class\b/.test(String(made)) ? new made(...args) : await made(...args)
  } catch (cause) {
    throw isUserError(cause) ? cause : new LoadError(`${spec} failed: ${messageOf(cause)}`, { place, cause })
  }
  if (typeof made === 'function' || methods.some(method => typeof made?.[method] === 'function')) return made
  throw new UserError(`${spec} gave neither a function nor an object with ${methods[0]}().`, {
    place,
    remedy: 'Export a class, or a factory that takes the options and returns one.',
  })
}

export async function createHandler(item: Item, load: SpecLoader): Promise<LogHandler> {
  const { factory, place, rest } = factoryOf(item)
  const { level: _level, formatter: _formatter, filters: _filters, args = [], kwargs = {}, ...named } = rest
  if (!isValues(kwargs))
    throw new UserError('kwargs must be a dict.', { place: item.placeOf('kwargs'), remedy: "Write {'name': value}." })
  const positional = Array.isArray(args) ? args : [args]
  const options = { ...kwargs, ...named }
  const className = factory?.replace(PYTHON_MODULES, '') ?? ''
  if (BUILT_IN_HANDLERS.has(className)) return createBuiltIn(className, positional, { ...item, values: options })

  const meant = closest(className, BUILT_IN_HANDLERS.keys())
  if (!factory || PYTHON_CLASS.test(factory)) {
    const problem = factory ? `There is no built-in handler ${factory}.` : `The handler "${item.name}" has no "class".`
    const choice = `Use ${[...BUILT_IN_HANDLERS.keys()].join(', ')}, or a spec such as ./mail.ts#MailHandler.`
    throw new UserError(printable(problem), { place, remedy: meant ? `Did you mean "${meant}"?` : choice })
  }
  const made = await construct(factory, [...positional, options], ['emit', 'write'], place, load)
  if (typeof made === 'function') return { emit: made }
  if (typeof made.write !== 'function') return made
  // A stream has an `emit` too, but another. Its errors reach the write's callback.
  made.on?.('error', () => {})
  const writeTo = (text: string): Promise<void> =>
    new Promise((resolve, reject) => made.write(text, (error: unknown) => (error ? reject(error) : resolve())))
  return { emit: (_record, text) => (typeof made.on === 'function' ? writeTo(`${text}\n`) : made.write(`${text}\n`)) }
}

export async function createFormatter(item: Item, load: SpecLoader): Promise<Formatter> {
  const { factory, place, rest } = factoryOf(item)
  const namesJson = /^json$|^pythonjsonlogger\./i.test(factory ?? '')
  if (factory && !namesJson && factory.replace(PYTHON_MODULES, '') !== 'Formatter') {
    const made = await construct(factory, [rest], ['format'], place, load)
    return record => String(typeof made === 'function' ? made(record) : made.format(record))
  }
  const known = ['format', 'fmt', 'datefmt', 'style', 'validate', 'defaults', 'json']
  refuseUnknownKeys({ ...item, values: rest }, 'A formatter', known)
  const text = (value: unknown): string | undefined => (isGiven(value) ? String(value) : undefined)
  const style = text(rest.style) ?? '%'
  if (style !== '%' && style !== '{' && style !== '$') {
    throw new UserError(`style cannot be "${printable(style)}".`, {
      place: item.placeOf('style'),
      remedy: 'Write %, { or $.',
    })
  }
  const format = text(rest.format ?? rest.fmt)
  const options: FormatOptions = {
    format,
    datefmt: text(rest.datefmt),
    style,
    defaults: isValues(rest.defaults) ? rest.defaults : {},
  }
  const isJson = namesJson || isOn(rest.json) || format === 'json'
  return at(item.placeOf('format'), () => (isJson ? jsonFormatter : textFormatter)(options))
}

/** Without a factory, a filter passes the records of the logger `name` and of those beneath it. */
export async function createFilter(item: Item, load: SpecLoader): Promise<LogFilter> {
  const { factory, place, rest } = factoryOf(item)
  if (factory && factory.replace(PYTHON_MODULES, '') !== 'Filter') {
    const made = await construct(factory, [rest], ['filter'], place, load)
    return typeof made === 'function' ? made : (record: LogRecord) => made.filter(record)
  }
  refuseUnknownKeys({ ...item, values: rest }, 'A filter', ['name'])
  return ({ name }) => !isGiven(rest.name) || `${name}.`.startsWith(`${String(rest.name)}.`)
}
