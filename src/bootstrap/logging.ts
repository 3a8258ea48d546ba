import { variablesOf, type ConfigUri, type VariableOptions } from '../config/arguments.ts'
import type { Sections } from '../config/plan.ts'

/** Sets logging up as the plan's file says. A file with no logging sections, or a module, leaves it as it is. */
export async function applyLogging(
  plan: Sections,
  { onFault }: { onFault?: ((message: string) => void) | undefined } = {},
): Promise<void> {
  if (!plan.sectionNames.some(name => name === 'logging' || name === 'loggers')) return
  const [{ configureLogging }, { loadSpec, parseSpec }] = await Promise.all([
    import('../logging/config/index.ts'),
    import('../load/index.ts'),
  ])
  await configureLogging(
    plan,
    async (text, place) => (await loadSpec(parseSpec(text, place.file, place))).value,
    onFault,
  )
}

/** Applies the logging sections of a deployment file, replacing those of an earlier call. Loads no app. */
export async function setupLogging(uri: ConfigUri, options: VariableOptions = {}): Promise<void> {
  const { readSections } = await import('../config/index.ts')
  await applyLogging(await readSections(String(uri), { vars: variablesOf(options) }))
}
