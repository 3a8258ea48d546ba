// What a wrong call was probably meant to be: a slip of the finger, or a habit from another tool.
import { existsSync } from 'node:fs'
import { METHODS } from 'node:http'
import { extname } from 'node:path'
import { UserError, closest, didYouMean } from '../base/index.ts'
import { COMMANDS, loadCommand } from './command-list.ts'
import type { Command } from './command.ts'

const COMMANDS_ELSEWHERE = new Map(
  Object.entries({
    tweens: ['middlewares', 'hooks'],
    shell: ['repl'],
    serve: ['start', 'server'],
    'serve --reload': ['dev', 'watch'],
    new: ['init', 'create'],
    request: ['curl', 'get', 'fetch'],
    check: ['lint'],
    describe: ['docs', 'openapi'],
    '--version': ['version'],
  }).flatMap(([ours, theirs]) => theirs.map(name => [name, ours])),
)

export function unknownCommand(name: string): UserError {
  const names = Object.keys(COMMANDS)
  const ours = COMMANDS_ELSEWHERE.get(name)
  const problem = name.startsWith('-') ? `The command comes first, before ${name}.` : `There is no command "${name}".`
  return new UserError(problem, {
    remedy: `${ours ? `Did you mean "p ${ours}"? ` : didYouMean(name, names)}The commands are: ${names.join(', ')}.`,
  })
}

/** `argument` is as it was typed, and `known` are the command's long flags. */
export function unknownFlag(name: string, command: Command, argument: string, known: string[]): UserError {
  const isLong = argument.startsWith('--')
  const flag = isLong ? argument.replace(/=.*/s, '') : argument.slice(0, 2)
  const word = isLong ? flag.slice(2) : argument.slice(1)
  const hint = (): string | undefined => {
    const begun = known.filter(each => each.startsWith(word))
    const meant = closest(word, known) ?? (begun.length === 1 ? begun[0] : undefined)
    if (meant) return `Did you mean --${meant}?`
    const owners = Object.keys(COMMANDS).filter(other => isLong && Object.hasOwn(loadCommand(other).flags, word))
    return owners.length > 0 ? `It is a flag of ${owners.map(other => `p ${other}`).join(', ')}.` : undefined
  }
  const passing = command.usage.includes('[-- ') && `The script's own flags go after --, as in: -- ${flag}\n`
  const advice = command.foreignFlags?.[flag] ?? hint()
  return new UserError(`p ${name} has no flag ${flag}.`, {
    remedy: `${passing || ''}${advice ? `${advice} ` : ''}See p ${name} --help.`,
  })
}

const isUrlPath = (word: string): boolean =>
  word === '/' || (/^\/[^/]/.test(word) && !extname(word) && !existsSync(`/${word.split('/')[1]}`))

/** Throws for a plain argument that is no file, and belongs with a flag or with another command. */
export function checkWords(name: string, { flags, usage }: Command, words: string[]): void {
  for (const [index, word] of words.entries()) {
    const refuse = (what: string, remedy: string): never => {
      throw new UserError(`"${word}" looks like ${what}, which p ${name} does not take there.`, { remedy })
    }
    const flagged = (flag: string): string => ['p', name, ...words.with(index, flag)].join(' ')
    if (usage.includes('[URI]') && !/URL|SCRIPT/.test(usage) && isUrlPath(word)) {
      const glob = flags.glob ? `Select routes with -g '${word}*'. ` : ''
      refuse('a URL', `${glob}To see what answers it: p views ${word}`)
    }
    if (existsSync(word)) continue
    const method = words[index + 1]?.startsWith('/') ? word.toUpperCase() : word
    if (flags.method && METHODS.includes(method)) refuse('a method', `Give it with -m: ${flagged(`-m ${method}`)}`)
    if (flags.port && /^\d+$/.test(word)) refuse('a port', `Give it with --port: ${flagged(`--port ${word}`)}`)
  }
}
