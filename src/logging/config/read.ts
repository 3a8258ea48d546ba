import { UserError, closest, printable } from '../../base/index.ts'
import {
  at,
  isGiven,
  isOn,
  isValues,
  namesOf,
  refuseUnknownKeys,
  type Description,
  type Item,
  type Section,
} from './description.ts'
import { parsePythonLiteral } from './python-literal.ts'

export interface LoggingSections {
  section(name: string): Section | undefined
  sectionNames: string[]
}

const DICT_KEYS = [
  'version',
  'incremental',
  'disable_existing_loggers',
  'root',
  'loggers',
  'handlers',
  'formatters',
  'filters',
]

export function describeLogging(sections: LoggingSections): Description {
  const dict = sections.section('logging')
  const loggers = sections.section('loggers')
  if (dict && !loggers) return fromDict(dict)
  return fromSections(sections)
}

/** The `logging` key, in the shape of Python's `dictConfig`. */
function fromDict({ settings, placeOf }: Section): Description {
  refuseUnknownKeys({ values: settings, placeOf }, 'logging', DICT_KEYS)
  if (isGiven(settings.version) && Number(settings.version) !== 1) {
    throw new UserError('The only version of "logging" is 1.', {
      place: placeOf('version'),
      remedy: 'Write 1, or leave it out.',
    })
  }
  function item(value: unknown, top: string, ...path: string[]): Item {
    if (isGiven(value) && !isValues(value)) {
      throw new UserError(`${printable(['logging', top, ...path].join('.'))} must be a mapping.`, {
        place: placeOf(top, ...path),
        remedy: 'Write it as { key: value }.',
      })
    }
    const values = isValues(value) ? value : {}
    return { name: path[0] ?? top, values, placeOf: key => placeOf(top, ...path, ...(key === undefined ? [] : [key])) }
  }
  const group = (top: string): Item[] =>
    Object.entries(item(settings[top], top).values).map(([name, value]) => item(value, top, name))
  return {
    loggers: [...group('loggers'), ...(isGiven(settings.root) ? [item(settings.root, 'root')] : [])],
    handlers: group('handlers'),
    formatters: group('formatters'),
    filters: group('filters'),
    disableExisting: isOn(settings.disable_existing_loggers),
  }
}

/** `[loggers]`, `[handlers]` and `[formatters]`, each listing its sections, as for Python's `fileConfig`. */
function fromSections({ section, sectionNames }: LoggingSections): Description {
  function group(kind: string): Item[] {
    const list = section(`${kind}s`)
    if (list && Object.values(list.settings).some(isValues)) {
      throw new UserError(`"${kind}s" stands at the top of the file.`, {
        place: list.placeOf(),
        remedy: 'Put it under a key "logging".',
      })
    }
    if (list && !isGiven(list.settings.keys))
      refuseUnknownKeys({ values: list.settings, placeOf: list.placeOf }, `[${kind}s]`, ['keys'])
    const names = new Set(namesOf(list?.settings.keys))
    if (kind === 'logger' && sectionNames.includes('logger_root')) names.add('root')
    return [...names].flatMap(name => {
      const found = section(`${kind}_${name}`)
      if (found) return kind === 'handler' ? lazyItemOf(name, found) : itemOf(name, found)
      // A handler or formatter that is only listed does no harm; its use is the fault.
      if (kind !== 'logger') return []
      const near = closest(
        `${kind}_${name}`,
        sectionNames.filter(other => !names.has(other.slice(kind.length + 1))),
      )
      throw new UserError(printable(`"${name}" is listed here, but there is no section [${kind}_${name}].`), {
        place: list!.placeOf('keys'),
        remedy: near
          ? printable(`Did you mean the section [${near}]?`)
          : 'Add that section, or take the name off the list.',
      })
    })
  }
  const loggers = group('logger').map(({ name, values, placeOf }) => ({
    name: name === 'root' ? name : String(values.qualname ?? name),
    values,
    placeOf,
  }))
  return { loggers, handlers: group('handler'), formatters: group('formatter'), filters: [], disableExisting: false }
}

function itemOf(name: string, { settings, placeOf }: Section): Item {
  const values = { ...settings }
  for (const key of ['args', 'kwargs', 'defaults']) {
    const text = values[key]
    if (typeof text === 'string') values[key] = text ? at(placeOf(key), () => parsePythonLiteral(text)) : undefined
  }
  return { name, values, placeOf }
}

/** A handler's `args` are parsed when it is made, so that a fault in them is that handler's alone. */
function lazyItemOf(name: string, section: Section): Item {
  return {
    name,
    placeOf: section.placeOf,
    get values() {
      return itemOf(name, section).values
    },
  }
}
