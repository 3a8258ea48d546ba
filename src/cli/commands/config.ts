import type { Resolved } from '../../config/resolved.ts'
import { didYouMean, printable, printableLines } from '../../base/index.ts'
import { config, settingsByName } from '../../operations/config.ts'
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

async function printOne(key: string, resolved: Resolved, { flags, out, warn }: Call<Flags>): Promise<number> {
  const values = settingsByName(resolved)
  if (!values.has(key)) {
    warn(printable(`There is no setting "${key}". ${didYouMean(key, values.keys())}Leave out --get to see them all.`))
    return 1
  }
  const value = values.get(key)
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
    const options = { uri, vars: call.vars, section: flags.appName, script: call.name, showSecrets: flags.showSecrets }
    const resolved = await config(options, call.warn)
    if (flags.get !== undefined) return printOne(flags.get, resolved, call)
    return flags.json ? out.json(resolved) : out.write(out.wrap(formatConfig(resolved, out.paint)))
  },
}

export default command
