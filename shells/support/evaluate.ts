// V8's own REPL mode, as DevTools uses it: top-level await and redeclared variables, in the app's realm.
import { Session, type Runtime } from 'node:inspector'
import Module, { createRequire } from 'node:module'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { promiseHooks } from 'node:v8'
import { toJavaScript } from './syntax.ts'

const RESULT = 'pyramidion.shell.result'
const globals = globalThis as Record<string | symbol, unknown>

/** Boxed, so that a promise can be a result. */
export type Evaluate = (input: string) => Promise<{ value: unknown }>

/** Makes the variables global, with `import` and `require` that work as in a TypeScript file of the working directory. */
export function exposeGlobals(variables: object): void {
  const file = join(process.cwd(), '[shell].ts')
  const scope = new Module(file) as Module & { _compile(code: string, file: string): void }
  scope._compile('module.exports = (specifier, options) => import(specifier, options)', file)
  globals[Symbol.for('pyramidion.shell.import')] = async (
    specifier: string,
    options: unknown,
    names: string[] = [],
  ) => {
    const exports = (await scope.exports(specifier, options)) as object
    const missing = names.find(name => !(name.replace(/^["']|["']$/g, '') in exports))
    if (missing !== undefined) throw new SyntaxError(`"${specifier}" has no export named "${missing}".`)
    return exports
  }
  for (const [name, value] of Object.entries({ require: createRequire(file), ...variables })) {
    Object.defineProperty(globals, name, { value, configurable: true, writable: true, enumerable: true })
  }
}

export function createEvaluator(variables: object): Evaluate {
  exposeGlobals(variables)
  const session = new Session()
  session.connect()

  function valueOf({ objectId, unserializableValue, value }: Runtime.RemoteObject): unknown {
    if (unserializableValue)
      return unserializableValue.endsWith('n') ? BigInt(unserializableValue.slice(0, -1)) : Number(unserializableValue)
    if (objectId === undefined) return value
    const functionDeclaration = `function (value) { globalThis[Symbol.for('${RESULT}')] = value }`
    session.post('Runtime.callFunctionOn', { objectId, functionDeclaration, arguments: [{ objectId }] })
    session.post('Runtime.releaseObject', { objectId })
    return globals[Symbol.for(RESULT)]
  }

  return input =>
    new Promise((resolve, reject) => {
      const parameters = {
        expression: `${toJavaScript(input)}\n//# sourceURL=shell`,
        replMode: true,
        awaitPromise: true,
      }
      const release = retainNextPromise()
      session.post('Runtime.evaluate', parameters, (error, result) => {
        release()
        const reply = result as Runtime.EvaluateReturnType
        if (error) reject(error)
        else if (reply.exceptionDetails)
          reject(withoutOurFrames(valueOf(reply.exceptionDetails.exception ?? reply.result)))
        else resolve({ value: valueOf(reply.result) })
      })
    })
}

const retained = new Set<unknown>()

/** From Node 22 on, the process aborts if the promise of an evaluation that never settles is collected. */
function retainNextPromise(): () => void {
  let next: unknown
  const stop = promiseHooks.onInit(promise => {
    stop()
    retained.add((next = promise))
  })
  return () => void (next ? retained.delete(next) : stop())
}

function withoutOurFrames(thrown: unknown): unknown {
  if (thrown instanceof Error && typeof thrown.stack === 'string') {
    Reflect.set(
      thrown,
      'stack',
      thrown.stack.replace(/\n\s+at (?:async )?(?:shell:\d|Session\.post \(node:inspector)[^]*/, ''),
    )
  }
  return thrown
}

/** The line to print for an error. None for the one that `process.exit` throws, so that the clean-up can run. */
export function describeThrown(thrown: unknown): string {
  if ((thrown as NodeJS.ErrnoException | null)?.code === 'P_EXITING') return ''
  const isOurs = thrown instanceof SyntaxError && thrown.stack?.includes(import.meta.dirname)
  // `inspect` puts an error that has no frames in brackets.
  return `Uncaught ${isOurs ? `SyntaxError: ${thrown.message}` : inspect(thrown).replace(/^\[(\w*Error\b[^]*?)\](?= \{|$)/, '$1')}\n`
}
