// An app may read environment files itself, as `.env.local` before `.env`. Its loader overwrites nothing, so the values
// that we filled in from `.env` step aside while it works. Otherwise the app could get another database than under Node.
import { basename, dirname } from 'node:path'
import { isInstalled, onModule } from '../load/index.ts'
import { aroundLoadEnvFile, onFileRead } from '../process/environment.ts'
import { intercept } from '../process/patch.ts'
import { isExampleName, namesDefinedIn } from './env-files.ts'

const ENV_FILE = /(?:^|[._-])env(?:[._-]|$)/i
const CODE = /\.(?:[cm]?[jt]sx?|json|map|node|ya?ml)$/

const fallbacks = new Map<string, string>()

/** Takes those of these variables that are still ours out of the environment. The result puts back what is then lacking. */
function stepAside(names: string[]): () => void {
  const taken = [...fallbacks].filter(([name, value]) => names.includes(name) && process.env[name] === value)
  for (const [name] of taken) {
    delete process.env[name]
    fallbacks.delete(name)
  }
  return () => fillIn(taken)
}

function fillIn(values: Iterable<[string, string]>): void {
  for (const [name, value] of values) {
    if (process.env[name] !== undefined) continue
    process.env[name] = value
    fallbacks.set(name, value)
  }
}

function whileLoading({ proceed }: { proceed(): unknown }): unknown {
  const comeBack = stepAside([...fallbacks.keys()])
  try {
    return proceed()
  } finally {
    comeBack()
  }
}

/** The app and we may share one copy of dotenv. */
let isParsingForUs = false

/** Nest's ConfigModule and others only parse with dotenv, and then assign the values themselves. */
function afterParsing({ proceed }: { proceed(): unknown }): unknown {
  const parsed = proceed() as object
  if (!isParsingForUs) queueMicrotask(stepAside(Object.keys(parsed)))
  return parsed
}

/** Whatever library reads an env file, it then finds the environment without our values for that file's names. */
function whileReading(path: string): (() => void) | undefined {
  if (CODE.test(path) || isInstalled(path) || isExampleName(basename(path))) return undefined
  if (!ENV_FILE.test(basename(path)) && !/^\.?envs?$/.test(basename(dirname(path)))) return undefined
  isParsingForUs = true
  const comeBack = stepAside(namesDefinedIn(path))
  isParsingForUs = false
  return () => void setImmediate(comeBack)
}

let isWatching = false

/** Fills in what the environment lacks, unless the app's own loader has another value. */
export function addFallbackVariables(values: Iterable<[string, string]>): void {
  fillIn(values)
  if (isWatching || fallbacks.size === 0) return
  isWatching = true
  aroundLoadEnvFile(whileLoading)
  onFileRead(whileReading)
  onModule('dotenv', /^(?:lib\/main\.js|dist\/index\.cjs)$/, (dotenv: object) => {
    for (const name of ['config', 'configDotenv']) intercept(dotenv, name, whileLoading)
    intercept(dotenv, 'parse', afterParsing)
  })
}
