import type { Sections } from '../config/plan.ts'
import { addFallbackVariables } from '../discover/fallback-variables.ts'

/** Fills in what the environment lacks, from the files and scripts that belong to a plan. */
export function applyEnvironment({ environment }: Pick<Sections, 'environment'>): void {
  for (const { values, yieldsToApp } of environment) {
    if (yieldsToApp) addFallbackVariables(values)
    else for (const [name, value] of values) process.env[name] ??= value
  }
}
