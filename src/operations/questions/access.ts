import { blankRow, patternOf } from '../../analysis/access/targets.ts'
import type { AccessRow, Caller, Target, Verdict } from '../../analysis/access/types.ts'
import { selectRoutes, unknownNames, type Selection } from '../../analysis/select-routes.ts'
import { UserError } from '../../base/index.ts'
import { asList, isMapping, lookupSetting } from '../../base/settings.ts'
import type { PlanSection } from '../../config/plan.ts'
import { startProbing } from '../probing/index.ts'
import type { Asked } from './index.ts'

export interface AccessOptions extends Selection {
  /** Of the caller, with lower-case names. Without them it is anonymous. */
  headers?: Record<string, string> | undefined
  /** Leaves out the callers of the `paccess` section. */
  isAnonymousOnly?: boolean | undefined
  /** The index of the first row to ask about. */
  from?: number | undefined
}

/** First all the rows with nothing known, and then each as it is answered. */
export interface AccessProgress {
  blanks?: AccessRow[]
  row?: AccessRow
}

export interface AccessAnswer {
  value: AccessRow[]
  hints: string[]
}

/** In an INI file they are flat: `callers.admin.headers.authorization = …`. */
function nested(settings: Record<string, unknown>): Record<string, unknown> {
  const callers: Record<string, Record<string, unknown>> = Object.create(null)
  for (const [key, value] of Object.entries(settings)) {
    const [, name, field, header] = /^callers\.([^.]+)\.([^.]+)(?:\.(.+))?$/.exec(key) ?? []
    if (!name) continue
    const caller = (callers[name] ??= {})
    caller[field!] = header ? { ...(caller[field!] as object), [header]: value } : value
  }
  return callers
}

function callersOf(section: PlanSection | undefined): [string, Caller][] {
  if (!section) return []
  const written = lookupSetting(section.settings, 'callers') ?? nested(section.settings)
  const refuse = (problem: string, ...path: string[]): never => {
    const remedy =
      'Write callers: { admin: { headers: { authorization: "Bearer ${ADMIN_TOKEN}" } } }, or { principals: [...] }.'
    throw new UserError(problem, {
      place: 'callers' in section.settings ? section.placeOf('callers', ...path) : section.placeOf(),
      remedy,
    })
  }
  if (!isMapping(written)) return refuse('"callers" is not a mapping from names.')
  return Object.entries(written).map(([name, caller]) => {
    const {
      headers = {},
      principals,
      ...others
    } = isMapping(caller) ? caller : refuse(`The caller "${name}" is not a mapping.`, name)
    const [other] = Object.keys(others)
    if (other !== undefined || !isMapping(headers))
      return refuse(`The caller "${name}" has no use for "${other ?? 'headers'}" as it is written.`, name)
    const pairs = Object.entries(headers).map(
      ([key, value]) => [key.toLowerCase(), Buffer.from(String(value)).toString('latin1')] as const,
    )
    const bad = pairs.find(([key, value]) => !/^[\w-]+$/.test(key) || /[\r\n\0]/.test(value))
    if (bad) refuse(`The header "${bad[0]}" of the caller "${name}" is not one line with a plain name.`, name)
    return [
      name,
      { headers: Object.fromEntries(pairs), principals: principals === undefined ? undefined : asList(principals) },
    ]
  })
}

/** An error's message may quote a credential. */
function withoutCredentials(verdict: Verdict, { headers }: Caller): Verdict {
  const secrets = Object.values(headers).flatMap(value => value.split(/[\s;=]+/).filter(part => part.length > 7))
  return {
    ...verdict,
    why: verdict.why && secrets.reduce((text, secret) => text.replaceAll(secret, '********'), verdict.why),
  }
}

export async function access(asked: Asked, options: AccessOptions): Promise<AccessAnswer> {
  const named = options.isAnonymousOnly ? [] : callersOf(asked.deployment.plan.section('paccess'))
  const judge = await startProbing(asked)
  const selectable = (target: Target): Parameters<typeof selectRoutes>[0][number] & { target: Target } => {
    const { name = null, permission = null, middleware = [], metadata } = target.route ?? {}
    return { name, pattern: patternOf(target), methods: [target.method], permission, middleware, metadata, target }
  }
  const targets = selectRoutes(judge.targets.map(selectable), options).map(({ target }) => target)
  const rows = targets.map(blankRow)
  asked.progress({ blanks: rows } satisfies AccessProgress)
  const anonymous: Caller = { headers: options.headers ?? {} }
  for (let index = options.from ?? 0; index < targets.length; index++) {
    const verdictFor = async (caller: Caller): Promise<Verdict> =>
      withoutCredentials(await judge.judge(targets[index]!, caller), caller)
    const row = Object.assign(rows[index]!, await verdictFor(anonymous))
    for (const [name, caller] of named) row.callers = { ...row.callers, [name]: await verdictFor(caller) }
    asked.progress({ row } satisfies AccessProgress)
  }
  const names = [...(options.with ?? []), ...(options.without ?? [])]
  // The rows have gone out already.
  return { value: [], hints: unknownNames(names, (await asked.deployment.model()).routes()) }
}
