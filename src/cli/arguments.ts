import type { Options } from 'yargs'
import parse from 'yargs-parser'
import { UserError, closest } from '../base/index.ts'
import type { Call, Command } from './command.ts'
import { unknownFlag } from './wrong-calls.ts'

const VARIABLE = /^([A-Za-z_][\w.-]*)=(.*)$/s

export const COMMON_FLAGS: Record<string, Options> = {
  quiet: { type: 'boolean', alias: 'q', describe: 'Print no notices but those that qualify the answer' },
  debug: { type: 'boolean', describe: 'Show the whole stack of an error' },
  help: { type: 'boolean', alias: 'h', describe: 'Show this help' },
}

/** A command's own account of a common flag stands. */
export const flagsOf = ({ flags }: Command): Record<string, Options> => ({ ...flags, ...COMMON_FLAGS, ...flags })

export type Arguments = Pick<Call, 'flags' | 'inOrder' | 'words' | 'vars' | 'rest'>

export const spellingsOf = (name: string, flag: Options): string[] => [name, ...[flag.alias ?? []].flat()]
export const dashed = (spelling: string): string => (spelling.length === 1 ? `-${spelling}` : `--${spelling}`)

export function parseArguments(name: string, command: Command, args: string[]): Arguments {
  const declared = flagsOf(command)
  const end = args.includes('--') ? args.indexOf('--') : args.length
  const { given, inOrder, others } = separate(name, command, declared, args.slice(0, end))
  const names = (wanted: (flag: Options) => unknown): string[] =>
    Object.keys(declared).filter(each => wanted(declared[each]!))
  const { _: _words, ...flags } = parse(given, {
    boolean: names(flag => flag.type === 'boolean'),
    count: names(flag => flag.type === 'count' || flag.count),
    number: names(flag => flag.type === 'number'),
    string: names(flag => takesValue(flag) && flag.type !== 'number'),
    narg: Object.fromEntries(names(takesValue).map(each => [each, 1])),
    default: Object.fromEntries(names(flag => flag.default !== undefined).map(each => [each, declared[each]!.default])),
    configuration: { 'nargs-eats-options': true, 'dot-notation': false, 'strip-dashed': true },
  })
  for (const [each, flag] of Object.entries(declared)) {
    const key = parse.camelCase(each)
    // Of a flag that is not repeatable, the last one given counts.
    if (key in flags)
      flags[key] = flag.array || flag.type === 'array' ? [flags[key]].flat() : [flags[key]].flat().at(-1)
  }
  const vars = Object.fromEntries(others.flatMap(word => (VARIABLE.test(word) ? [VARIABLE.exec(word)!.slice(1)] : [])))
  return { flags, inOrder, vars, words: others.filter(word => !VARIABLE.test(word)), rest: args.slice(end + 1) }
}

const takesValue = (flag: Options): boolean => flag.type !== 'boolean' && flag.type !== 'count' && !flag.count

/**
 * Checks each flag and spells it out as `--name value`, apart from the other arguments. Left alone, the parser reads
 * `-mPOST` as five flags, lets a switch swallow a following `true`, and takes what it does not know.
 */
function separate(
  name: string,
  command: Command,
  declared: Record<string, Options>,
  args: string[],
): { given: string[]; inOrder: Call['inOrder']; others: string[] } {
  const bySpelling = new Map(
    Object.entries(declared).flatMap(([each, flag]) => spellingsOf(each, flag).map(spelling => [spelling, each])),
  )
  const given: string[] = []
  const inOrder: Call['inOrder'] = []
  const others: string[] = []
  const queue = [...args]
  for (let argument; (argument = queue.shift()) !== undefined;) {
    const [, long, longValue, short, tail] = /^--([^=]+)(?:=(.*))?$|^-([^-])(.*)$/s.exec(argument) ?? []
    const spelling = long ?? short
    if (spelling === undefined) {
      others.push(argument)
      continue
    }
    const negated = long?.startsWith('no-') && !bySpelling.has(long) ? bySpelling.get(long.slice(3)) : undefined
    const flagName = bySpelling.get(spelling) ?? negated
    if (flagName === undefined) {
      const known = [...bySpelling.keys()].filter(each => each.length > 1)
      throw unknownFlag(name, command, argument, known)
    }
    const flag = declared[flagName]!
    if (!takesValue(flag)) {
      command.checkSwitch?.(dashed(spelling), longValue ?? (tail || queue[0]))
      if (tail) queue.unshift(`-${tail}`)
      given.push(flag.type === 'boolean' ? `--${flagName}=${!negated && longValue !== 'false'}` : `--${flagName}`)
      continue
    }
    const attached = longValue ?? (tail ? tail.replace(/^=/, '') : undefined)
    // A flag whose value is optional takes the next argument only if that is one of its choices.
    const isOptional = flag.requiresArg === false || flag.nargs === 0
    const value = attached ?? (!isOptional || flag.choices?.includes(queue[0]) ? queue.shift() : '')
    if (value === undefined)
      throw new UserError(`${dashed(spelling)} needs a value.`, { remedy: `See p ${name} --help.` })
    if (!isOptional || value !== '') checkValue(dashed(spelling), flag, value)
    given.push(`--${flagName}`, value)
    inOrder.push([flagName, value])
  }
  return { given, inOrder, others }
}

function checkValue(spelling: string, flag: Options, value: string): void {
  if (flag.type === 'number' && !(value.trim() !== '' && Number(value) >= 0)) {
    throw new UserError(`${spelling} takes a number that is not negative, not "${value}".`)
  }
  const choices = flag.choices?.map(String)
  if (choices && !choices.includes(value)) {
    const meant = closest(value, choices)
    throw new UserError(`${spelling} cannot be "${value}".`, {
      remedy: `${meant ? `Did you mean "${meant}"? ` : ''}It takes: ${choices.join(', ')}.`,
    })
  }
}
