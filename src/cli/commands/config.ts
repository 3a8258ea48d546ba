import { readPlan } from '../../config/index.ts'
import type { Plan } from '../../config/plan.ts'
import { resolvedOf } from '../../config/resolved.ts'
import { valueFinder } from '../../config/shown.ts'
import { didYouMean, printable, printableLines } from '../../base/index.ts'
import type { Call, Command } from '../command.ts'
import { formatConfig } from '../format/config.ts'
import { findUri } from '../find-uri.ts'
import { outputFlags, splitWords } from '../positionals.ts'

interface Flags {
  json?: boolean
  appName?: string
  get?: string
  showSecrets?: boolean
}

async function printOne(key: string, plan: Plan, { flags, out, warn }: Call<Flags>): Promise<number> {
  const { find, someNames } = valueFinder(plan, flags)
  const value = find(key)
  if (value === undefined) {
    warn(printable(`There is no setting "${key}". ${didYouMean(key, someNames())}Leave out --get to see them all.`))
    return 1
  }
  if (flags.json || typeof value !== 'string') await out.json(value)
  else await out.write(`${out.isTerminal ? printableLines(value) : value}\n`)
  return 0
}

const command: Command<Flags> = {
  usage: '[URI] [name=value ...]',
  description: 'Shows the pipeline as a tree, and each setting with where it came from.',
  flags: {
    get: { type: 'string', requiresArg: true, describe: "Print one value: a key of the app's section, or SECTION.KEY" },
    'show-secrets': { type: 'boolean', describe: 'Do not mask passwords, tokens and keys' },
    'app-name': { alias: 'n', type: 'string', describe: 'The section to show, in place of #section' },
    ...outputFlags,
  },
  examples: [
    ['config dev.yaml', 'The pipeline and every setting'],
    ['config production.ini#admin http_port=7001', 'Another section, with a variable'],
    ['config dev.yaml --get server.port', 'One value, for a script'],
  ],
  async run(call) {
    const { flags, out } = call
    const uri = splitWords(call, 'none').uri ?? findUri(call.notice)
    const plan = await readPlan(uri, { vars: call.vars, section: flags.appName, script: call.name, notice: call.warn })
    if (flags.get !== undefined) return printOne(flags.get, plan, call)
    if (flags.json) return out.json(resolvedOf(plan, flags))
    for (const part of formatConfig(plan, flags, out.paint)) await out.write(out.wrap(part))
    return 0
  },
}

export default command
