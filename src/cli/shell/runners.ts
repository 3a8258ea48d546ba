import type { ShellRunner } from '../../bootstrap/public.ts'
import type { PlanSection } from '../../config/plan.ts'
import { UserError, didYouMean } from '../../base/index.ts'
import { findPlugins, loadSpec, requireEntry, type Spec } from '../../load/index.ts'

const BUILT_IN = ['node', 'inspect']

/** Each shell by name; another package's with its spec. */
export type Shells = Map<string, Spec | undefined>

export function availableShells(from: string): Shells {
  return new Map<string, Spec | undefined>([
    ...BUILT_IN.map(name => [name, undefined] as const),
    ...findPlugins('shells', from),
  ])
}

/** The one asked for; else the first of `default_shell` that is installed; else another package's; else `node`. */
export function chooseShell(shells: Shells, asked: string | undefined, section: PlanSection | undefined): string {
  const preferred = [section?.settings.default_shell ?? []]
    .flat()
    .join(' ')
    .split(/[\s,]+/)
    .filter(Boolean)
  const wanted = asked === undefined ? preferred : [asked]
  if (wanted.length === 0) return [...shells.keys()].filter(name => shells.get(name)).toSorted()[0] ?? 'node'
  const found = wanted.find(name => shells.has(name))
  if (found !== undefined) return found
  throw new UserError(`There is no shell named ${wanted.map(name => `"${name}"`).join(' or ')}.`, {
    place: asked === undefined ? section!.placeOf('default_shell') : null,
    remedy: `${didYouMean(wanted[0]!, shells.keys())}The shells are: ${[...shells.keys()].join(', ')}.`,
  })
}

export async function loadShell(shells: Shells, name: string): Promise<ShellRunner> {
  const spec = shells.get(name)
  if (!spec) return requireEntry<{ default: ShellRunner }>(`shell-${name}`).default
  const { value } = await loadSpec(spec)
  if (typeof value === 'function') return value as ShellRunner
  throw new UserError(`The shell "${name}" (${spec.text}) is not a function.`, {
    place: spec.place,
    remedy: 'A shell is a function (env, help).',
  })
}
