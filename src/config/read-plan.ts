import { isUserError } from '../base/index.ts'
import { hideSecretsOf } from '../base/errors/secrets.ts'
import { modulePlan } from './module-plan.ts'
import type { Plan, PlanNode, PlanOptions, Sections } from './plan.ts'
import { locate } from './uri.ts'

function settingsUnder(node: PlanNode | undefined): object[] {
  if (!node) return []
  if (node.type === 'urlmap') return [...node.mounts.map(mount => mount.node), node.notFound].flatMap(settingsUnder)
  const substituted = Object.keys(node.settings).flatMap(key => node.sourcesOf(key))
  const own = [node.settings, node.globalConfig, ...substituted.map(({ name, value }) => ({ [name]: value }))]
  return node.type === 'filter' ? [...own, ...settingsUnder(node.next)] : own
}

function withSecretsHidden(plan: Plan): Plan {
  const { root, environment } = plan
  hideSecretsOf(plan.file, () => [
    ...settingsUnder(root),
    ...environment.map(({ values }) => Object.fromEntries(values)),
  ])
  return plan
}

/** Reads a config URI, and the `.env` that belongs to it. Runs no app code. */
export async function readPlan(uri: string, options: PlanOptions = {}): Promise<Plan> {
  const { file, name, isModule } = locate(uri)
  if (isModule) return withSecretsHidden(await modulePlan(file, options.section ?? name, options))
  const { openDeploymentFile } = await import('./file-plan.ts')
  try {
    const { sections, nodeOf } = await openDeploymentFile(file, options)
    const plan = { ...sections, args: options.args, root: await nodeOf(options.section ?? name ?? 'main') }
    const { vars = {}, notice } = options
    if (notice && Object.keys(vars).length > 0)
      for (const text of (await import('./values/unused-variables.ts')).variableNotices(plan, vars)) notice(text)
    return withSecretsHidden(plan)
  } catch (error) {
    throw isUserError(error) ? (await import('./values/secrets.ts')).maskError(error) : error
  }
}

/** The same without the app, which the file then need not have. */
export async function readSections(uri: string, options: PlanOptions = {}): Promise<Sections> {
  const { file, name, isModule } = locate(uri)
  if (isModule) return modulePlan(file, name, options)
  const { openDeploymentFile } = await import('./file-plan.ts')
  return (await openDeploymentFile(file, options)).sections
}
