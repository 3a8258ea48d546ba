// The `pshell` section: the user's own variables, and a `setup` that may change anything.
import { join } from 'node:path'
import type { PlanSection } from '../../config/plan.ts'
import { UserError, workingFolder } from '../../base/index.ts'
import {
  asLoadError,
  importSpecModule,
  loadSpec,
  parseSpec,
  pickExport,
  type Exports,
  type Spec,
} from '../../load/index.ts'
import type { Session } from './session.ts'

const RESERVED = ['setup', 'default_shell']

function specAt(section: PlanSection, key: string): Spec {
  const [text, place] = [section.settings[key], section.placeOf(key)]
  if (typeof text === 'string') return parseSpec(text, place.file, place)
  throw new UserError(`"${key}" in the pshell section is not a spec.`, {
    place,
    remedy: 'Write ./file.ts#name, or ./file.ts for the whole module.',
  })
}

/** Without a name, the whole module. */
async function variableOf(spec: Spec): Promise<unknown> {
  const { module, name } = spec
  const exports = process.getBuiltinModule(module) as Exports | undefined
  if (exports) return name === undefined ? exports : pickExport(spec, module, exports).value
  return name === undefined ? (await importSpecModule(spec)).exports : (await loadSpec(spec)).value
}

/** Gives the banner's line for each variable that the user added. */
export async function customise(
  session: Session,
  section: PlanSection | undefined,
  setupFlag: string | undefined,
): Promise<Map<string, string>> {
  const { env } = session
  const custom = new Map<string, string>()
  for (const name of Object.keys(section?.settings ?? {}).filter(key => !RESERVED.includes(key))) {
    const spec = specAt(section!, name)
    env[name] = await variableOf(spec)
    custom.set(name, spec.text)
  }

  const configured = section?.settings.setup ? specAt(section, 'setup') : undefined
  const setup = setupFlag === undefined ? configured : parseSpec(setupFlag, join(workingFolder(), 'setup'))
  if (setup) {
    const before = { ...env }
    await runSetup(setup, session)
    for (const name of Object.keys(env))
      if (!(name in before) || before[name] !== env[name]) custom.set(name, `from ${setup.text}`)
  }
  // A wrapped `closer` is still called, but it is no variable.
  if (custom.delete('closer')) Object.defineProperty(env, 'closer', { enumerable: false })
  for (const name of custom.keys())
    if (name !== 'env') Object.assign(Object.getPrototypeOf(env) as object, { [name]: env[name] })
  return custom
}

async function runSetup(spec: Spec, { env, cleanUps }: Session): Promise<void> {
  const { value: setup, file } = await loadSpec(spec, { defaults: ['setup', 'main', 'default'] })
  if (typeof setup !== 'function')
    throw new UserError(`${spec.text} is not a function.`, {
      place: spec.place,
      remedy: 'A setup is a function (env).',
    })
  try {
    const result = Object(await setup(env, (cleanUp: () => unknown) => void cleanUps.push(cleanUp))) as Partial<
      AsyncGenerator & Disposable & AsyncDisposable
    >
    if (typeof result === 'function') cleanUps.push(result)
    else if (typeof result.next === 'function') {
      await result.next()
      cleanUps.push(() => result.next!())
    } else {
      cleanUps.push(() => (result[Symbol.asyncDispose] ?? result[Symbol.dispose])?.call(result))
    }
  } catch (error) {
    throw asLoadError(error, { file }, "The shell's setup failed")
  }
}
