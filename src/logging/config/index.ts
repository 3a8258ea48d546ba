import { UserError, didYouMean, formatPlace, isUserError, printable } from '../../base/index.ts'
import { streamHandler } from '../handlers/stream.ts'
import { LEVELS, levelNumber } from '../levels.ts'
import { getLogger, messageAlone, type Logger } from '../logger.ts'
import { attempt, flushLogging, state, type LogFilter, type Outlet } from '../state.ts'
import { createFilter, createFormatter, createHandler } from './create.ts'
import { isGiven, isOn, isValues, namesOf, refuseUnknownKeys, type Item, type SpecLoader } from './description.ts'
import { describeLogging, type LoggingSections } from './read.ts'

async function createAll<T>(items: Item[], create: (item: Item) => Promise<T>): Promise<Map<string, T>> {
  const made = new Map<string, T>()
  for (const item of items) made.set(item.name, await create(item))
  return made
}

function levelOf({ values, placeOf }: Item): number | undefined {
  const level = levelNumber(values.level)
  if (level !== undefined || !isGiven(values.level)) return level
  const names = Object.keys(LEVELS)
  throw new UserError(`"${printable(String(values.level))}" is no log level.`, {
    place: placeOf('level'),
    remedy: `${didYouMean(String(values.level), names)}The levels are ${names.join(', ')}.`,
  })
}

/** What the names under a key such as `handlers` refer to. */
function referredTo<T>({ values, placeOf }: Item, key: string, known: Map<string, T>): T[] {
  const kind = key.replace(/s$/, '')
  return [...new Set(namesOf(values[key]))].map(name => {
    if (known.has(name)) return known.get(name)!
    const listed = known.size > 0 ? `The ${kind}s are: ${[...known.keys()].join(', ')}.` : `There are no ${kind}s.`
    const inIni = ` Each has a section [${kind}_NAME] and is listed under [${kind}s].`
    const place = placeOf(key)
    throw new UserError(`There is no ${kind} "${printable(name)}".`, {
      place,
      remedy: printable(
        `${didYouMean(name, known.keys())}${listed}${/\.(ini|cfg|conf)$/i.test(place.file) ? inIni : ''}`,
      ),
    })
  })
}

function loggerSettings(item: Item, outlets: Map<string, Outlet>, filters: Map<string, LogFilter>): Partial<Logger> {
  const nested = Object.keys(item.values).find(key => isValues(item.values[key]))
  if (nested !== undefined) {
    throw new UserError(printable(`The logger "${item.name}" holds a mapping "${nested}".`), {
      place: item.placeOf(nested),
      remedy: printable(`Loggers do not nest: write one key, in quotes, as "${item.name}.${nested}".`),
    })
  }
  refuseUnknownKeys(item, 'A logger', ['level', 'handlers', 'propagate', 'filters', 'qualname', 'channel', 'parent'])
  const level = levelOf(item)
  return {
    ...(level === undefined ? {} : { level }),
    outlets: referredTo(item, 'handlers', outlets),
    filters: referredTo(item, 'filters', filters),
    propagate: !isGiven(item.values.propagate) || isOn(item.values.propagate),
  }
}

/** The loggers that the last call set up, which the next one resets. */
let configured: Logger[] = []

/**
 * Replaces what an earlier call set up. A faulty configuration changes nothing. With `onFault`, which hears of it, a
 * handler that cannot be made is replaced by stderr: a command that only looks at the app does not need its log.
 */
export async function configureLogging(
  sections: LoggingSections,
  load: SpecLoader,
  onFault?: (message: string) => void,
): Promise<void> {
  const description = describeLogging(sections)
  const existing = [...state.loggers.values()]
  const formatters = await createAll(description.formatters, item => createFormatter(item, load))
  const filters = await createAll(description.filters, item => createFilter(item, load))
  const outlets = new Map<string, Outlet>()
  async function outletOf(item: Item): Promise<Outlet> {
    const [format = messageAlone] = referredTo(item, 'formatter', formatters)
    const around = { level: levelOf(item) ?? LEVELS.NOTSET, format, filters: referredTo(item, 'filters', filters) }
    return { name: item.name, ...around, handler: await createHandler(item, load) }
  }
  function standIn({ name, placeOf }: Item, error: unknown): Outlet {
    if (!onFault || !isUserError(error)) throw error
    onFault(
      `${formatPlace(error.place ?? placeOf())}: the log handler "${printable(name)}" is left out. ${error.problem}`,
    )
    return { name, handler: streamHandler('stderr'), level: LEVELS.WARNING, format: messageAlone, filters: [] }
  }
  let changes: [Logger, Partial<Logger>][]
  try {
    for (const item of description.handlers)
      outlets.set(item.name, await outletOf(item).catch((error: unknown) => standIn(item, error)))
    changes = description.loggers.map(item => [getLogger(item.name), loggerSettings(item, outlets, filters)])
  } catch (error) {
    close([...outlets.values()])
    throw error
  }

  await flushLogging()
  close(state.outlets)
  state.outlets = [...outlets.values()]
  for (const logger of configured) {
    Object.assign(logger, {
      level: logger.parent ? LEVELS.NOTSET : LEVELS.WARNING,
      outlets: [],
      filters: [],
      propagate: true,
    })
  }
  configured = changes.map(([logger, settings]) => Object.assign(logger, settings))
  const isCovered = (logger: Logger): boolean =>
    !!logger.parent && (configured.includes(logger) || isCovered(logger.parent))
  for (const logger of existing) logger.disabled = description.disableExisting && !!logger.parent && !isCovered(logger)
}

function close(outlets: Outlet[]): void {
  for (const outlet of outlets) attempt(outlet, () => outlet.handler.close?.())
}
