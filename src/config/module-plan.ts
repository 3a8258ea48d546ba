import { dirname, join } from 'node:path'
import { shortPath } from '../base/index.ts'
import { SETTINGS_FILE } from '../base/keys.ts'
import { packageOf } from '../load/index.ts'
import { appSetup } from '../discover/app-setup.ts'
import { envLayers } from '../discover/env-layers.ts'
import type { Plan, PlanOptions } from './plan.ts'

/** A module needs no file: its settings are the variables. */
export function modulePlan(
  file: string,
  name: string | undefined,
  { vars = {}, script, exampleEnv, args, notice }: PlanOptions,
): Plan {
  const project = packageOf(file) ?? { root: dirname(file), manifest: {} }
  const { root } = project
  const isServing = script === 'serve'
  const setup = appSetup(file, project, { orAnother: !isServing })
  const dotenv = join(root, '.env')
  const { layers, skipped } = envLayers({ module: file, setup, dotenv, exampleEnv, isServing })
  skipped.unshift(...setup.skipped)
  if (skipped.length > 0 && script !== 'config')
    notice?.(`Left out of the ${setup.script} script: ${skipped.join('; ')}.`)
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
    files: [file, ...new Set([...setup.envFiles.map(each => each.file), dotenv])],
    section: () => undefined,
    sectionNames: [],
    globalConfig,
    environment: layers,
    start: { root, toolchain: setup.toolchain, args: setup.args },
    args,
    root: {
      type: 'app',
      name: text,
      spec: { text, module: file, name, from: file },
      settings: { ...vars, [SETTINGS_FILE]: file },
      globalConfig,
      preloads: setup.preloads.map(text => ({ text, module: text, name: undefined, from: join(root, 'package.json') })),
      placeOf: () => ({ file }),
      sourcesOf: key => [{ kind: 'variable', name: key, value: vars[key] }],
    },
  }
}
