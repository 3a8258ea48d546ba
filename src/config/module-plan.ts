import { dirname, join } from 'node:path'
import { shortPath } from '../base/index.ts'
import { SETTINGS_FILE } from '../base/keys.ts'
import { packageOf } from '../load/index.ts'
import { expanded, valuesInEnvFile } from '../discover/env-files.ts'
import { scriptSetup } from '../discover/named-entry.ts'
import type { Plan, PlanOptions } from './plan.ts'

/** These are for Node and for tools, or only switch chatter on. */
const NOT_FOR_THE_APP = /^(?:DEBUG|NODE_OPTIONS|TS_NODE_\w+)$/

/** A module needs no file: its settings are the variables. */
export function modulePlan(
  file: string,
  name: string | undefined,
  { vars = {}, script, exampleEnv }: PlanOptions,
): Plan {
  const project = packageOf(file)
  const setup = project && scriptSetup(file, project, { orAnother: script !== 'serve' })
  const dotenv = join(project?.root ?? dirname(file), '.env')
  const envFiles = new Set([...(setup?.envFiles ?? []), dotenv])
  const variables = Object.entries(setup?.variables ?? {}).filter(([key]) => !NOT_FOR_THE_APP.test(key))
  const environment = [
    ...(setup?.envFiles ?? []).map(path => ({ values: valuesInEnvFile(path), yieldsToApp: false })),
    { values: valuesInEnvFile(dotenv), yieldsToApp: true },
    // After `.env`, so that a development script never overrides what a server's own file says.
    { values: new Map(variables), yieldsToApp: false },
    ...(exampleEnv ? [{ values: expanded(valuesInEnvFile(exampleEnv)), yieldsToApp: true }] : []),
  ]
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
    environment,
    root: {
      type: 'app',
      name: text,
      spec: { text, module: file, name, from: file },
      settings: { ...vars, [SETTINGS_FILE]: file },
      globalConfig,
      preloads:
        project &&
        setup?.preloads.map(text => ({
          text,
          module: text,
          name: undefined,
          from: join(project.root, 'package.json'),
        })),
      placeOf: () => ({ file }),
      sourcesOf: key => [{ kind: 'variable', name: key, value: vars[key] }],
    },
  }
}
