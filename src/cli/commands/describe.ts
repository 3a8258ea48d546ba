import { extname } from 'node:path'
import {
  checkFormat,
  checkSettings,
  describe,
  FORMATS,
  isOptionName,
  isSettingName,
  readSettings,
  unknownOption,
  type Host,
  type Settings,
} from '../../describe/index.ts'
import type { Deployment } from '../../bootstrap/deployment.ts'
import { UserError } from '../../base/index.ts'
import { SETTINGS_FILE } from '../../base/keys.ts'
import { loadSpec, parseSpec } from '../../load/index.ts'
import type { Call, Command } from '../command.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { outputFlag, splitWords } from '../positionals.ts'

const SHORT_FLAGS = { txt: 'T', rst: 'R', html: 'H', pdf: 'P', json: 'J', yaml: 'Y', wadl: 'W', xml: 'X' } as const
const EXTENSIONS = new Map([
  ['htm', 'html'],
  ['yml', 'yaml'],
  ['markdown', 'md'],
  ['text', 'txt'],
])
const SETTINGS_OF_USE = ['include', 'exclude', 'hide', 'inspect', 'entries.parsers', 'entries.filters']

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

/** What the flags set: settings, which replace the app's, and bare options, which beat every setting. */
function readFlags({ setting = [], include, exclude, ascii }: Flags): { given: Settings; forced: Settings } {
  const pairs = setting.map(pair => {
    const [, key, value] = /^(?:describe\.)?([^=]+?)\s*=\s*([^]*)$/.exec(pair) ?? []
    if (key !== undefined) return [key, value]
    throw new UserError(`-s ${pair} has no value.`, { remedy: 'Write -s name=value, such as -s showUndoc=false.' })
  })
  const given: Settings = new Map()
  const forced: Settings = new Map()
  for (const [key, value] of [...pairs, ...Object.entries({ include, exclude, ascii })]) {
    for (const [name, read] of readSettings({ [key!]: value })) {
      // Bare, `filters` is the format option, not the older name of `entries.filters`.
      if (isOptionName(read.key) || !isSettingName(name)) forced.set(read.key, read)
      else given.set(name, read)
    }
  }
  return { given, forced }
}

/** The `describe.*` settings of the app at the root. */
function appSettings(deployment: Deployment, root: string): Settings {
  const { plan } = deployment
  const path = root.replace(/^https?:\/\/[^/]*/i, '').replace(/^[/\\]*/, '/')
  const mounted = deployment.appAt(new URL(path, 'http://localhost'))
  const values = { [SETTINGS_FILE]: plan.file, ...(mounted?.hosted.scripting?.registry.settings ?? mounted?.settings) }
  let node = plan.root
  while (node.type === 'filter') node = node.next
  const section = node.type === 'app' && !plan.isModule ? node : undefined
  return readSettings(values, { prefix: 'describe', placeOf: key => section?.placeOf(key) })
}

function tellOfOmissions(call: Call<Flags>, underscored: string[], count: number): void {
  if (underscored.length > 0) {
    const more = underscored.length > 1 ? ` and ${underscored.length - 1} more` : ''
    call.notice(`Left out for the underscore: ${underscored[0]}${more}. -s showUnderscore=true shows such paths.`)
  } else if (count === 0) call.notice('There is no endpoint to describe. `p routes` lists all that the app has.')
}

const formatFlags = Object.entries(SHORT_FLAGS).map(
  ([format, alias]) => [format, { alias, type: 'boolean', describe: `The same as -f ${format}` }] as const,
)
const repeatable = { type: 'string', array: true, requiresArg: true } as const

export default {
  usage: '[URI] [ROOT-URL] [name=value ...]',
  description:
    'A comment may stand on a handler or on the call that registers it. ROOT-URL limits the document to what lies ' +
    "under it. The app's describe.* settings apply.",
  flags: {
    format: {
      alias: 'f',
      type: 'string',
      requiresArg: true,
      describe: `${[...FORMATS.keys()].join(', ')} or a custom format; by default that of the output file, else txt`,
    },
    ...Object.fromEntries(formatFlags),
    setting: { alias: 's', ...repeatable, describe: 'KEY=VALUE: a format option or a setting' },
    include: { ...repeatable, describe: 'Only the paths that match this glob or /regex/' },
    exclude: { ...repeatable, describe: 'Leave out the paths that match this glob or /regex/' },
    ascii: { type: 'boolean', describe: 'Draw the tree in ASCII' },
    output: outputFlag,
    ...appFlags,
  },
  examples: [
    ['describe', 'The tree of URLs, each with its summary'],
    ['describe dev.yaml /api -H -o api.html', 'A searchable page about what lies under /api'],
    ['describe -f openapi -s hide=internal', 'OpenAPI 3.1, without what is tagged @internal'],
  ],
  async run(call) {
    const { flags, out } = call
    const format = formatOf(call)
    const { given, forced } = readFlags(flags)
    if (format === 'pdf' && out.isTerminal) {
      throw new UserError('A PDF cannot be shown on a terminal.', { remedy: 'Write it to a file: -o api.pdf' })
    }
    const host: Host = {
      load: async (spec, from) => (await loadSpec(parseSpec(spec, from))).value,
      renderTemplate: async (...args) =>
        (await import('../../pyramid/addons/describe/template.ts')).renderTemplate(...args),
      notice: message => call.notice(message),
    }
    const { uri, target: root } = splitWords(call, 'optional-url')
    await withDeployment(call, uri, async deployment => {
      const settings: Settings = new Map([...appSettings(deployment, root ?? '/'), ...given])
      checkSettings(settings)
      checkFormat(format, settings)
      for (const [name, setting] of settings.has(`format.${format}.renderer`) ? [] : forced) {
        if (!isOptionName(name)) throw unknownOption(name, setting, SETTINGS_OF_USE)
      }
      const { content } = await describe(await deployment.model(), {
        format,
        settings,
        forced,
        root,
        from: deployment.plan.file,
        columns: out.isTerminal ? out.columns : undefined,
        host,
        onSelected: (underscored, count) => tellOfOmissions(call, underscored, count),
      })
      await out.write(content)
    })
  },
} satisfies Command<Flags>
