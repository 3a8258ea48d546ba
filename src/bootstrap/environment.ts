import type { Sections } from '../config/plan.ts'
import { addFallbackVariables } from '../discover/fallback-variables.ts'
import { configureLoader } from '../load/index.ts'
import { setEntryArguments } from './entry/run-entry.ts'

/** Gives the process what the project's own tools would: the variables that it lacks, a way to compile, and arguments. */
export function applyEnvironment({ environment, start, args }: Pick<Sections, 'environment' | 'start' | 'args'>): void {
  for (const { values, yieldsToApp } of environment) {
    if (yieldsToApp) addFallbackVariables(values)
    else for (const [name, value] of values) process.env[name] ??= value
  }
  const { compiler, tsconfig, compilerOptions, conditions } = start?.toolchain ?? {}
  configureLoader({ root: start?.root, compiler, tsconfig, compilerOptions, conditions })
  setEntryArguments([...(start?.args ?? []), ...(args ?? [])], { forGood: args !== undefined })
}
