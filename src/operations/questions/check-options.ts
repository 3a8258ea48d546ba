// What `p check` needs to know of a deployment besides its model.
import { RULES, type CheckOptions, type Rule } from '../../analysis/check/index.ts'
import type { AccessRow } from '../../analysis/access/types.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import type { AppNode, PlanNode, PlanSection } from '../../config/plan.ts'
import { UserError, didYouMean } from '../../base/index.ts'
import { KNOWN_SETTINGS, asBool, asList, lookupSetting } from '../../base/settings.ts'

const LOOPBACK = /^(localhost|127\.[\d.]+|::1|\[::1\])$/i
const LISTS = ['disable', 'require', 'except', 'require_auth']

const listOf = (value: unknown): string[] =>
  [value ?? []]
    .flat()
    .flatMap(item => String(item).split(/[\s,]+/))
    .filter(Boolean)

/** An item may begin with a method, and a call's arguments may hold spaces and commas. */
const ITEM = /(?:(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)[ \t]+(?=\S))?(?:\([^()]*\)|[^\s,])+/g

const itemsOf = (value: unknown): string[] => [value ?? []].flat().flatMap(item => String(item).match(ITEM) ?? [])

export interface CheckFlags {
  require?: string[] | undefined
  except?: string[] | undefined
  /** What `access` says of an anonymous caller, for `--require-auth`. */
  access?: AccessRow[] | undefined
}

export function checkOptions(deployment: Deployment, flags: CheckFlags): Omit<CheckOptions, 'doubts' | 'choseOffline'> {
  const section = deployment.plan.section('pcheck')
  return {
    disabled: section ? disabledRules(section) : [],
    require: [...itemsOf(section?.settings.require), ...(flags.require ?? [])],
    except: [...itemsOf(section?.settings.except), ...(flags.except ?? [])],
    access: flags.access,
    publicAddress: boundHosts(deployment).find(host => !LOOPBACK.test(host)),
    debuggingSettings: appsOf(deployment.plan.root).flatMap(debuggingSettings),
  }
}

/** Those listed under `disable`, and those that are a key with a false value. */
function disabledRules(section: PlanSection): Rule[] {
  const { settings } = section
  const keys = Object.keys(settings).filter(key => !LISTS.includes(key))
  const named = [
    ...listOf(settings.disable).map(name => ({ name, key: 'disable' })),
    ...keys.map(key => ({ name: key, key })),
  ]
  for (const { name, key } of named) {
    if (RULES.includes(name as Rule)) continue
    const remedy = `${didYouMean(name, [...RULES, ...LISTS])}The rules are: ${RULES.join(', ')}.`
    throw new UserError(`There is no rule "${name}".`, { place: section.placeOf(key), remedy })
  }
  return named.filter(({ key }) => key === 'disable' || !asBool(settings[key])).map(({ name }) => name as Rule)
}

function boundHosts({ plan, address }: Deployment): string[] {
  const settings = plan.section('server:main')?.settings
  if (!settings) return address && address.path === undefined ? [address.host ?? '0.0.0.0'] : []
  const listed = listOf(settings.listen).flatMap(each =>
    /^(unix:|\.?\/|\d+$)/.test(each) ? [] : [each.replace(/:\d+$/, '')],
  )
  return [...listed, ...listOf(settings.host)]
}

function appsOf(node: PlanNode): AppNode[] {
  if (node.type === 'app') return [node]
  if (node.type === 'filter') return appsOf(node.next)
  return [...node.mounts.map(mount => mount.node), ...(node.notFound ? [node.notFound] : [])].flatMap(appsOf)
}

function debuggingSettings(app: AppNode): CheckOptions['debuggingSettings'] {
  const hasToolbar = asList(lookupSetting(app.settings, 'pyramid.includes')).some(each =>
    /^pyramid_debugtoolbar\b/.test(each),
  )
  const toolbar = hasToolbar ? [{ name: 'pyramid_debugtoolbar', place: app.placeOf('pyramid.includes') }] : []
  return Object.entries(KNOWN_SETTINGS)
    .filter(([name]) => name.startsWith('pyramid.debug_'))
    .flatMap(([name, { oldNames = [] }]) =>
      [name, ...oldNames].filter(each => asBool(lookupSetting(app.settings, each))),
    )
    .map(name => ({ name, place: app.placeOf(name) }))
    .concat(toolbar)
}
