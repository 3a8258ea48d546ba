// A task's own flags, which it declares as `util.parseArgs` takes them, with a few more members.
import { parseArgs } from 'node:util'
import { UserError, didYouMean, messageOf } from '../../../base/index.ts'

export interface TaskOption {
  /** Left out, it is that of `default`, or else `string`. */
  type?: 'string' | 'number' | 'boolean'
  short?: string
  description?: string
  default?: unknown
  multiple?: boolean
  required?: boolean
  choices?: unknown[]
}

export type TaskOptions = Record<string, TaskOption>

const TYPES = ['string', 'number', 'boolean']

const typeOf = (option: TaskOption): string =>
  option.type ?? TYPES.find(type => type === typeof option.default) ?? 'string'

/** It also takes the names that yargs has for two of the members. */
export function declaredOptions(declared: object, file: string): TaskOptions {
  return Object.fromEntries(
    Object.entries(declared).map(([name, given]: [string, unknown]) => {
      const { describe, alias, ...rest } = Object(given) as TaskOption & { describe?: string; alias?: string }
      const option = { description: describe, short: alias, ...rest }
      const isObject = given === undefined || (typeof given === 'object' && given !== null)
      if (isObject && TYPES.includes(typeOf(option)) && /^.?$/u.test(option.short ?? '')) return [name, option]
      throw new UserError(`The option "${name}" is not declared properly.`, {
        place: { file },
        remedy: `Write it as { type: 'string', short: 'n', description: '…' }. The types are: ${TYPES.join(', ')}.`,
      })
    }),
  )
}

/** The values are under their declared names, and in camelCase too. */
export function parseOptions(task: string, options: TaskOptions, args: string[]): [Record<string, unknown>, string[]] {
  const refuse = (problem: string, hint = ''): UserError =>
    new UserError(problem, { remedy: `${hint}See p run ${task} --help.` })
  const config = Object.entries(options).map(([name, option]) => {
    const type = typeOf(option) === 'boolean' ? ('boolean' as const) : ('string' as const)
    return [name, { type, multiple: !!option.multiple, ...(option.short && { short: option.short }) }] as const
  })
  let parsed
  try {
    parsed = parseArgs({ args, options: Object.fromEntries(config), allowPositionals: true, allowNegative: true })
  } catch (error) {
    const unknown = /^Unknown option '(-+)([^']*)'/.exec(messageOf(error))
    if (!unknown) throw refuse(messageOf(error))
    throw refuse(
      `The task ${task} has no option ${unknown[1]}${unknown[2]}.`,
      didYouMean(unknown[2]!, Object.keys(options)),
    )
  }
  const values: Record<string, unknown> = {}
  for (const [name, option] of Object.entries(options)) {
    function convert(text: unknown): unknown {
      const value = typeOf(option) === 'number' ? Number(String(text).trim() || Number.NaN) : text
      if (Number.isNaN(value)) throw refuse(`--${name} takes a number, not "${String(text)}".`)
      if (option.choices && !option.choices.includes(value))
        throw refuse(`--${name} cannot be "${String(text)}".`, `It takes: ${option.choices.join(', ')}. `)
      return value
    }
    const given = parsed.values[name]
    if (given === undefined && option.required) throw refuse(`The task ${task} needs --${name}.`)
    const value = given === undefined ? option.default : Array.isArray(given) ? given.map(convert) : convert(given)
    if (value === undefined) continue
    values[name] = value
    const camelCase = name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())
    if (camelCase !== name) Object.defineProperty(values, camelCase, { value })
  }
  return [values, parsed.positionals]
}

export function formatOptions(options: TaskOptions): string[] {
  const rows = Object.entries(options).map(([name, option]): [string, string] => {
    const value = typeOf(option) === 'boolean' ? '' : typeOf(option) === 'number' ? ' NUMBER' : ' TEXT'
    const facts = [
      option.required && 'required',
      option.multiple && 'repeatable',
      option.choices && `one of ${option.choices.join(', ')}`,
      option.default !== undefined && `default ${String(option.default)}`,
    ].filter(Boolean)
    const about = [option.description, facts.length > 0 && `(${facts.join('; ')})`].filter(Boolean).join(' ')
    return [`${option.short ? `-${option.short},` : '   '} --${name}${value}`, about]
  })
  const width = Math.max(...rows.map(([flag]) => flag.length)) + 2
  return rows.map(([flag, about]) => `  ${flag.padEnd(width)}${about}`.trimEnd())
}
