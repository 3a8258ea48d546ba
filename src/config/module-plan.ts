import { dirname, join } from 'node:path'
import { shortPath } from '../errors/index.ts'
import { SETTINGS_FILE } from '../keys.ts'
import { packageOf } from '../load/index.ts'
import { loadEnvironment } from './environment.ts'
import { scriptEnvFiles } from './find-uri.ts'
import type { Plan, PlanOptions } from './plan.ts'

/** A module needs no file: its settings are the variables. */
export function modulePlan(
  file: string,
  name: string | undefined,
  { vars = {}, script, keepEnvironment }: PlanOptions,
): Plan {
  const project = packageOf(file)
  const envFiles = new Set([
    ...(project ? scriptEnvFiles(file, project) : []),
    join(project?.root ?? dirname(file), '.env'),
  ])
  loadEnvironment([...envFiles], { keep: keepEnvironment })
  const globalConfig = {
    here: dirname(file),
    __file__: file,
    ...vars,
    ...(script === undefined ? {} : { __script__: script }),
  }
  const text = name === undefined ? shortPath(file) : `${shortPath(file)}#${name}`
  return {
    file,
    isModule: true,
    files: [file, ...envFiles],
    section: () => undefined,
    sectionNames: [],
    globalConfig,
    root: {
      type: 'app',
      name: text,
      spec: { text, module: file, name, from: file },
      settings: { ...vars, [SETTINGS_FILE]: file },
      globalConfig,
      placeOf: () => ({ file }),
      sourcesOf: key => [{ kind: 'variable', name: key, value: vars[key] }],
    },
  }
}
