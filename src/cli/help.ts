import yargs, { type Options } from 'yargs'
import { COMMON_FLAGS, flagsOf } from './arguments.ts'
import { ALIASES, COMMANDS, GROUPS } from './command-list.ts'
import type { Command } from './command.ts'
import { wrapText } from './wrap.ts'

const WIDEST = 110
const NAME_WIDTH = 12
const URI_NOTE =
  'URI is a deployment file (dev.yaml, dev.yaml#section) or a module (src/app.ts, src/app.ts#name). ' +
  'Left out, it is found in the working directory. Loading an app runs its start-up code.'

/** Told of a flag's type or choices, yargs would put tags such as `[boolean]` into the text. */
const untagged = ({ alias, describe, choices }: Options): Options => ({
  alias,
  describe: choices ? `${describe}: ${choices.join(', ')}` : describe,
})

async function page(
  { usage, description, flags, examples }: Pick<Command, 'usage' | 'description' | 'flags' | 'examples'>,
  columns: number,
): Promise<string> {
  const width = Math.min(columns, WIDEST)
  const help = yargs([]).scriptName('p').locale('en').version(false).help(false).wrap(width)
  help.usage(`p ${usage}\n\n${description}`)
  for (const [name, flag] of Object.entries(flags)) help.option(name, untagged(flag))
  // A call is never wrapped, so that it can be copied.
  const calls = examples.map(([call, purpose]) => `  p ${call}\n${wrapText(`      ${purpose}`, width)}`)
  const note = usage.includes('URI') ? [wrapText(URI_NOTE, width)] : []
  return [await help.getHelp(), `Examples:\n${calls.join('\n')}`, ...note].join('\n\n')
}

export async function mainHelp(columns: number): Promise<string> {
  const lineOf = ([name, summary]: [string, string]): string => {
    const alias = Object.keys(ALIASES).find(each => ALIASES[each] === name)
    return wrapText(
      `  p ${name.padEnd(NAME_WIDTH)}${summary}${alias ? ` (also p ${alias})` : ''}`,
      Math.min(columns, WIDEST),
      ' '.repeat(NAME_WIDTH + 4),
    )
  }
  const groups = Object.entries(GROUPS).map(([job, commands]) =>
    [`${job}:`, ...Object.entries(commands).map(lineOf)].join('\n'),
  )
  const overview: Parameters<typeof page>[0] = {
    usage: 'COMMAND [URI] [name=value ...]',
    description: 'Loads a Node web app and answers questions about it.',
    flags: { version: { describe: 'Print the version' }, help: COMMON_FLAGS.help! },
    examples: [
      ['routes', 'The routes of the app in this folder'],
      ['request -m POST dev.yaml /', 'A request, with no server running'],
      ['views --help', 'More on one command'],
    ],
  }
  return (await page(overview, columns)).replace(/(?=^Options:)/m, () => `${groups.join('\n\n')}\n\n`)
}

export function commandHelp(name: string, command: Command, columns: number): Promise<string> {
  const description = [`${COMMANDS[name]}.`, command.description].filter(Boolean).join(' ')
  const flags = flagsOf(command)
  return page({ usage: `${name} ${command.usage}`, description, flags, examples: command.examples }, columns)
}
