import { extname } from 'node:path'
import { FORMATS } from '../../describe/formats/index.ts'
import { isUserError, UserError } from '../../base/index.ts'
import type { OpenedApp } from '../../operations/index.ts'
import type { DescribeAnswer, DescribeOptions } from '../../operations/questions/describe.ts'
import type { Call, Command } from '../command.ts'
import { inspectFlags, withApp, type AppFlags } from '../open-app.ts'
import { outputFlag, splitWords } from '../positionals.ts'

const SHORT_FLAGS = { txt: 'T', rst: 'R', html: 'H', pdf: 'P', json: 'J', yaml: 'Y', wadl: 'W', xml: 'X' } as const
const STALL_MS = 20_000
const EXTENSIONS = new Map([
  ['htm', 'html'],
  ['yml', 'yaml'],
  ['markdown', 'md'],
  ['text', 'txt'],
])

interface Flags extends AppFlags, Partial<Record<keyof typeof SHORT_FLAGS, boolean>> {
  format?: string
  setting?: string[]
  include?: string[]
  exclude?: string[]
  ascii?: boolean
  output?: string
}

function formatOf({ flags, notice }: Call<Flags>): string {
  const switched = Object.keys(SHORT_FLAGS).filter(format => flags[format as keyof typeof SHORT_FLAGS])
  const [format, other] = new Set([...(flags.format === undefined ? [] : [flags.format]), ...switched])
  if (other !== undefined) {
    throw new UserError(`Both ${format} and ${other} were asked for.`, { remedy: 'Ask for one format at a time.' })
  }
  const extension = extname(flags.output ?? '')
    .slice(1)
    .toLowerCase()
  const chosen = format ?? EXTENSIONS.get(extension) ?? (FORMATS.has(extension) ? extension : undefined)
  if (chosen === undefined && extension)
    notice(`No format goes by .${extension}, so the file is plain text. -f takes: ${[...FORMATS.keys()].join(', ')}.`)
  return chosen ?? 'txt'
}

function settingsOf({ setting = [], include, exclude, ascii }: Flags): [name: string, value: unknown][] {
  const pairs = setting.map((pair): [string, unknown] => {
    const [, key, value] = /^(?:describe\.)?([^=]+?)\s*=\s*([^]*)$/.exec(pair) ?? []
    if (key !== undefined) return [key, value]
    throw new UserError(`-s ${pair} has no value.`, { remedy: 'Write -s name=value, such as -s showUndoc=false.' })
  })
  return [...pairs, ...Object.entries({ include, exclude, ascii }).filter(([, value]) => value !== undefined)]
}

/** A layer may spin for ever or bring its process down. The document is then made without running any. */
async function askDescription(app: OpenedApp, options: DescribeOptions, call: Call<Flags>): Promise<DescribeAnswer> {
  try {
    return await app.ask('describe', { ...options, probes: true }, { stallMs: STALL_MS })
  } catch (error) {
    if (!isUserError(error) || !('ending' in error)) throw error
    call.warn(
      `While its routes were probed, the app's process ${String(error.ending)}. Some schemas and security may be missing.`,
    )
    await app.restart()
    return app.ask('describe', options)
  }
}

const formatFlags = Object.entries(SHORT_FLAGS).map(
  ([format, alias]) => [format, { alias, type: 'boolean', describe: `The same as -f ${format}` }] as const,
)
const repeatable = { type: 'string', array: true, requiresArg: true } as const

export default {
  usage: '[URI] [ROOT-URL] [name=value ...]',
  description:
    'Parameters and bodies come from the validators on a route. A comment may stand on a handler or on the call that ' +
    'registers it. ROOT-URL limits the document to what lies ' +
    "under it. The app's describe.* settings apply.",
  flags: {
    format: {
      alias: 'f',
      type: 'string',
      requiresArg: true,
      describe: `${[...FORMATS.keys()].join(', ')} or a custom format; by default that of the output file, else txt`,
    },
    ...Object.fromEntries(formatFlags),
    setting: {
      alias: 's',
      ...repeatable,
      describe: 'KEY=VALUE: a format option, such as showImpl=true or title=Shop, or a setting',
    },
    include: { ...repeatable, describe: 'Only the paths that match this glob or /regex/' },
    exclude: { ...repeatable, describe: 'Leave out the paths that match this glob or /regex/' },
    ascii: { type: 'boolean', describe: 'Draw the tree in ASCII' },
    output: outputFlag,
    ...inspectFlags,
  },
  examples: [
    ['describe', 'The tree of URLs, each with its summary'],
    ['describe dev.yaml /api -H -o api.html', 'A searchable page about what lies under /api'],
    ['describe -f md -s showImpl=true', "With each route's handler, the file that it is in, and its middleware"],
    ['describe -f openapi -s hide=internal', 'OpenAPI 3.1, without what is tagged @internal'],
  ],
  async run(call) {
    const { flags, out } = call
    const format = formatOf(call)
    const settings = settingsOf(flags)
    if (format === 'pdf' && out.isTerminal) {
      throw new UserError('A PDF cannot be shown on a terminal.', { remedy: 'Write it to a file: -o api.pdf' })
    }
    const { uri, target: root } = splitWords(call, 'optional-url')
    const options = { format, settings, root, columns: out.isTerminal ? out.columns : undefined }
    // Only OpenAPI says who may call a route, for which every guard must run.
    const purpose = format === 'openapi' ? ({ purpose: 'probe', inChild: true } as const) : undefined
    const { content, encoding, coverage } = await withApp(call, uri, app => askDescription(app, options, call), purpose)
    await out.write(Buffer.from(content, encoding))
    if (coverage) call.notice(coverage)
  },
} satisfies Command<Flags>
