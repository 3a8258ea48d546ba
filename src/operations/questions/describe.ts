import { requireEntry } from '../../base/entries.ts'
import { SETTINGS_FILE } from '../../base/keys.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import {
  checkFormat,
  checkSettings,
  describe as describeModel,
  isOptionName,
  isSettingName,
  lackOfSchemas,
  readSettings,
  unknownOption,
  type Host,
  type Probing,
  type Selection,
  type Settings,
} from '../../describe/index.ts'
import { loadSpec, parseSpec } from '../../load/index.ts'
import { isolationOf } from '../schemas/isolation.ts'
import type { Asked } from './index.ts'

export interface DescribeOptions {
  format: string
  /** Only what lies under this URL. */
  root?: string | undefined
  /** Settings and format options, by name. */
  settings: [name: string, value: unknown][]
  /** Of the terminal. */
  columns?: number | undefined
  /** Middleware may be run, to learn what it checks; and in an app that was opened for probing, whom it turns away. */
  probes?: boolean | undefined
}

export interface DescribeAnswer {
  content: string
  encoding: 'utf8' | 'base64'
  /** A line on how many bodies have no schema, to follow the document. */
  coverage: string | undefined
}

const SETTINGS_OF_USE = ['include', 'exclude', 'hide', 'inspect', 'entries.parsers', 'entries.filters']

/** What the caller sets: settings, which replace the app's, and bare options, which beat every setting. */
function readGiven(pairs: DescribeOptions['settings']): { given: Settings; forced: Settings } {
  const given: Settings = new Map()
  const forced: Settings = new Map()
  for (const [key, value] of pairs) {
    for (const [name, read] of readSettings({ [key]: value })) {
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

function tellOfOmissions(notice: Asked['notice'], { underscored, shown }: Selection): void {
  if (underscored.length > 0) {
    const more = underscored.length > 1 ? ` and ${underscored.length - 1} more` : ''
    notice(`Left out for the underscore: ${underscored[0]}${more}. -s showUnderscore=true shows such paths.`)
  } else if (shown.every(({ method }) => method === null))
    notice('There is no endpoint to describe. `p routes` lists all that the app has.')
}

const refusalsIn = async (asked: Asked): Promise<Probing['refusalOf']> =>
  asked.prober && (await import('../schemas/refusals.ts')).refusalsOf(asked)

export async function describe(asked: Asked, options: DescribeOptions): Promise<DescribeAnswer> {
  const { deployment, notice } = asked
  const { format, root, columns } = options
  const { given, forced } = readGiven(options.settings)
  const settings: Settings = new Map([...appSettings(deployment, root ?? '/'), ...given])
  checkSettings(settings)
  checkFormat(format, settings)
  for (const [name, setting] of settings.has(`format.${format}.renderer`) ? [] : forced) {
    if (!isOptionName(name)) throw unknownOption(name, setting, SETTINGS_OF_USE)
  }
  const host: Host = {
    load: async (spec, from) => (await loadSpec(parseSpec(spec, from))).value,
    renderTemplate: (...args) =>
      requireEntry<Pick<Host, 'renderTemplate'>>('describe-template').renderTemplate(...args),
    notice,
    probing: options.probes ? { isolated: isolationOf(asked), refusalOf: await refusalsIn(asked) } : undefined,
  }
  let coverage: string | undefined
  const { content } = await describeModel(await deployment.model(), {
    format,
    settings,
    forced,
    root,
    from: deployment.plan.file,
    columns,
    host,
    onSelected(selection) {
      tellOfOmissions(notice, selection)
      coverage = lackOfSchemas(selection.shown)
    },
  })
  return typeof content === 'string'
    ? { content, encoding: 'utf8', coverage }
    : { content: Buffer.from(content).toString('base64'), encoding: 'base64', coverage }
}
