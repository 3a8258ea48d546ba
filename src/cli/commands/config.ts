import { resolvedOf, valuesByName, type Resolved } from '../../config/resolved.ts'
import { didYouMean, printable, printableLines } from '../../base/index.ts'
import { KNOWN_SETTINGS } from '../../base/settings.ts'
import type { Call, Command } from '../command.ts'
import { formatConfig } from '../format/config.ts'
import { outputFlags, planFor, splitWords } from '../positionals.ts'

interface Flags {
  json?: boolean
  appName?: string
  get?: string
  showSecrets?: boolean
}

async function printOne(key: string, resolved: Resolved, { flags, out, notice }: Call<Flags>): Promise<number> {
  const values = valuesByName(resolved)
  for (const [name, known] of Object.entries(KNOWN_SETTINGS)) {
    const written = [name, ...(known.oldNames ?? [])].find(each => values.has(each))
    values.set(name, written ? values.get(written) : known.default)
  }
  if (!values.has(key)) {
    notice(printable(`There is no setting "${key}". ${didYouMean(key, values.keys())}Leave out --get to see them all.`))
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
    const plan = await planFor(call, splitWords(call, 'none').uri)
    const resolved = resolvedOf(plan, flags)
    if (flags.get !== undefined) return printOne(flags.get, resolved, call)
    return flags.json ? out.json(resolved) : out.write(out.wrap(formatConfig(resolved, out.paint)))
  },
}

export default command
