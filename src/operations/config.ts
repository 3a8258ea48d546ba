// The one question that runs no app code.
import { UserError, didYouMean } from '../base/index.ts'
import { readPlan } from '../config/index.ts'
import type { Plan } from '../config/plan.ts'
import { resolvedOf, type Resolved } from '../config/resolved.ts'
import { valueFinder } from '../config/shown.ts'
import type { OpenOptions } from './opening/options.ts'

type Options = Pick<OpenOptions, 'uri' | 'vars' | 'section' | 'script'>
type Notice = (message: string) => void

const planOf = ({ uri, vars, section, script }: Options, notice: Notice): Promise<Plan> =>
  readPlan(uri, { vars, section, script, notice })

/** Secrets are masked. */
export async function config(options: Options, notice: Notice): Promise<Resolved> {
  return resolvedOf(await planOf(options, notice), {})
}

/** One value, by any name that `p config --get` takes. */
export async function setting(name: string, options: Options, notice: Notice): Promise<unknown> {
  const { find, someNames } = valueFinder(await planOf(options, notice), { get: name })
  const value = find(name)
  if (value !== undefined) return value
  throw new UserError(`There is no setting "${name}".`, {
    remedy: `${didYouMean(name, someNames())}Leave out "get" to see them all.`,
  })
}
