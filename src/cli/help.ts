import yargs from 'yargs'
import { COMMON_FLAGS } from './arguments.ts'
import { COMMANDS } from './command-list.ts'
import type { Command } from './command.ts'

const URI_NOTE =
  'URI is a deployment file (dev.yaml, dev.yaml#section) or a module (src/app.ts, src/app.ts#name). ' +
  'Left out, it is found in the working directory. Loading an app runs its start-up code.'

const page = (columns: number) =>
  yargs([]).scriptName('p').locale('en').version(false).help(false).wrap(Math.min(columns, 110))

export function mainHelp(columns: number): Promise<string> {
  const help = page(columns).usage(
    'p COMMAND [URI] [name=value ...]\n\nLoads a Node web app and answers questions about it.',
  )
  for (const [name, summary] of Object.entries(COMMANDS)) help.command(name, summary)
  return help
    .options({ version: { type: 'boolean', describe: 'Print the version' }, help: COMMON_FLAGS.help! })
    .example([
      ['p routes', 'The routes of the app in this folder'],
      ['p request -m POST dev.yaml /', 'A request, with no server running'],
      ['p views --help', 'More on one command'],
    ])
    .epilogue(URI_NOTE)
    .getHelp()
}

export function commandHelp(name: string, command: Command, columns: number): Promise<string> {
  const description = [`${COMMANDS[name]}.`, command.description].filter(Boolean).join(' ')
  return page(columns)
    .usage(`p ${name} ${command.usage}\n\n${description}`)
    .options({ ...command.flags, ...COMMON_FLAGS })
    .example(command.examples.map(([call, purpose]): [string, string] => [`p ${call}`, purpose]))
    .epilogue(command.usage.includes('URI') ? URI_NOTE : '')
    .getHelp()
}
