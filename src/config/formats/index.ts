import { extname } from 'node:path'
import { UserError, isUserError, messageOf } from '../../base/index.ts'
import { DEPLOYMENT_EXTENSIONS, loaderPluginFor } from '../../discover/deployment-files.ts'
import { loadSpec, type Spec } from '../../load/index.ts'
import type { Parser } from './parsed.ts'

const yaml = async (): Promise<Parser> => (await import('./yaml.ts')).parseYaml
const ini = async (): Promise<Parser> => (await import('./ini.ts')).parseIni

const PARSERS = new Map<string, () => Promise<Parser>>([
  ['.yaml', yaml],
  ['.yml', yaml],
  ['.json', async () => (await import('./json.ts')).parseJson],
  ['.toml', async () => (await import('./toml.ts')).parseToml],
  ['.ini', ini],
  ['.cfg', ini],
  ['.conf', ini],
])

export { DEPLOYMENT_EXTENSIONS }

export async function parserFor(file: string): Promise<Parser> {
  const builtIn = PARSERS.get(extname(file).toLowerCase())
  if (builtIn) return builtIn()
  const spec = loaderPluginFor(file)
  if (spec) return pluginParser(spec)
  throw new UserError(`No loader reads "${extname(file)}" files.`, {
    place: { file },
    remedy: `Use ${DEPLOYMENT_EXTENSIONS.join(', ')} or a module, or install a package that adds a loader.`,
  })
}

/** Another package's loader is `(text, file) => sections`, and may be async. */
async function pluginParser(spec: Spec): Promise<Parser> {
  const { value: load } = await loadSpec(spec)
  return async (text, file) => {
    try {
      if (typeof load !== 'function') throw new TypeError('it is not a function')
      return { data: await load(text, file), lines: { line: undefined } }
    } catch (cause) {
      if (isUserError(cause)) throw cause
      const line = (cause as { line?: unknown } | null)?.line
      const place = { file, line: typeof line === 'number' ? line : undefined }
      throw new UserError(`The loader ${spec.text} failed: ${messageOf(cause)}`, { place, cause })
    }
  }
}
