// An app may read environment files itself, as `.env.local` before `.env`. Its loader overwrites nothing, so the values
// that we filled in from `.env` step aside while it works. Otherwise the app could get another database than under Node.
import { onModule } from '../load/index.ts'
import { intercept } from '../process/patch.ts'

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

/** Nest's ConfigModule and others only parse with dotenv, and then assign the values themselves. */
function afterParsing({ proceed }: { proceed(): unknown }): unknown {
  const parsed = proceed() as object
  queueMicrotask(stepAside(Object.keys(parsed)))
  return parsed
}

let isWatching = false

/** Fills in what the environment lacks, unless the app's own loader has another value. */
export function addFallbackVariables(values: Iterable<[string, string]>): void {
  fillIn(values)
  if (isWatching || fallbacks.size === 0) return
  isWatching = true
  intercept(process, 'loadEnvFile', whileLoading)
  onModule('dotenv', /^(?:lib\/main\.js|dist\/index\.cjs)$/, (dotenv: object) => {
    for (const name of ['config', 'configDotenv']) intercept(dotenv, name, whileLoading)
    intercept(dotenv, 'parse', afterParsing)
  })
}
