// A script's text as commands, and the flags among their words.
import parse from 'shell-quote/parse.js'

export type Command = string[]

/** Marks a word whose value only a running shell could give. */
export const COMPUTED = '\uE000'
/** The parser takes any `#` for a comment, also that of `app.js#name`. */
const HASH = '\uE001'
export const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s

export const setOf = (list: string): Set<string> => new Set(list.split(/\s+/))

function valueOf(expression: string): string {
  const [, name = expression, colon, fallback] = /^(\w+)(:?)[-=](.*)$/s.exec(expression) ?? []
  const value = process.env[name]
  if (fallback !== undefined) return (colon ? value || undefined : value) ?? fallback
  return value ?? COMPUTED
}

export function commandsOf(script: string): Command[] {
  // Most scripts are only words, and the parser takes a millisecond to start.
  if (/^[\w ./:=@,+-]*$/.test(script)) return [script.split(' ').filter(Boolean)]
  const portable = script
    .replace(/\\(?=[\w.])/g, '/')
    .replace(/(?<=\S)#/g, HASH)
    .replace(/\$\([^)]*\)|`[^`]*`|%\w+%/g, COMPUTED)
    .replace(/ \d(?=[<>])/g, ' ')
  const commands: Command[] = [[]]
  try {
    let isRedirected = false
    for (const part of parse(portable, valueOf)) {
      const word = typeof part === 'string' ? part : 'pattern' in part ? part.pattern : undefined
      if (word !== undefined && !isRedirected) commands.at(-1)!.push(word.replaceAll(HASH, '#'))
      isRedirected = typeof part === 'object' && 'op' in part && /[<>]/.test(part.op)
      if (word === undefined && !isRedirected) commands.push([])
    }
  } catch {
    // No shell would run it either.
    return []
  }
  return commands
}

/** The program that a word names, without its folder and extension. */
export const programOf = (word: string): string =>
  word.includes('=') ? '' : word.replace(/^.*[\\/]|\.(js|cmd|exe)$/g, '')

/** The values of a flag, written as `--flag value` or as `--flag=value`. */
export function valuesOf(args: string[], flag: RegExp): string[] {
  return args.flatMap((word, index) => {
    const [name = '', attached] = word.split(/=(.*)/s)
    return flag.test(name) ? (attached ?? args[index + 1] ?? []) : []
  })
}

/** What stands before and after `--`. */
export function splitAtDashes(args: string[]): [own: string[], passedOn: string[]] {
  const index = args.indexOf('--')
  return index < 0 ? [args, []] : [args.slice(0, index), args.slice(index + 1)]
}
