import type { Debugger, Runtime, Session } from 'node:inspector'
import { isUsersFile, originalSite, type Site } from '../../base/index.ts'
import { FunctionOffsets, type FunctionOffset } from './function-offsets.ts'
import { firstIndex, lineStartsOf } from './offsets.ts'

const MANY_FUNCTIONS = 20
const SLOT = 'pyramidion.describe.function'

export interface Located {
  /** `undefined` for a function that is not written in the user's files. */
  site: Site | undefined
  /** The function that it closes over, when it closes over nothing else: what a wrapper wraps. */
  wrapped(): Located | undefined
}

/** Asks the runtime where functions are written. Connects on first use, since many apps never need it. */
export class FunctionLocator {
  readonly #scripts = new Map<string, string>()
  readonly #lineStarts = new Map<string, number[]>()
  #session: Session | undefined
  #offsets: FunctionOffsets | undefined
  #asked = 0

  locate(fn: Function): Located | undefined {
    if (!process.features.inspector) return undefined
    const found = ++this.#asked > MANY_FUNCTIONS ? (this.#offsets ??= new FunctionOffsets()).read(fn) : undefined
    return found ? { site: this.#siteAt(found), wrapped: () => this.#inspect(fn).wrapped() } : this.#inspect(fn)
  }

  close(): void {
    Reflect.deleteProperty(globalThis, Symbol.for(SLOT))
    this.#offsets?.close()
    this.#session?.disconnect()
  }

  #inspect(fn: Function): Located {
    Reflect.set(globalThis, Symbol.for(SLOT), fn)
    const expression = `globalThis[Symbol.for('${SLOT}')]`
    return this.#locate(this.#ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result)
  }

  #siteAt([script, offset]: FunctionOffset): Site | undefined {
    const scriptId = String(script)
    const file = this.#scripts.get(scriptId)
    if (!isUsersFile(file)) return undefined
    if (!this.#lineStarts.has(scriptId)) {
      const { scriptSource } = this.#ask<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId })
      this.#lineStarts.set(scriptId, lineStartsOf(scriptSource))
    }
    const starts = this.#lineStarts.get(scriptId)!
    const line = firstIndex(starts.length, index => starts[index]! > offset)
    return originalSite(file, line, offset - starts[line - 1]! + 1)
  }

  #locate(fn: Runtime.RemoteObject): Located {
    const { internalProperties = [] } = this.#propertiesOf(fn)
    const internal = (name: string) => internalProperties.find(property => property.name === name)?.value
    const boundTo = internal('[[TargetFunction]]')
    if (boundTo) return this.#locate(boundTo)
    const location: Debugger.Location | undefined = internal('[[FunctionLocation]]')?.value
    const file = location && this.#scripts.get(location.scriptId)
    const isUsers = location && isUsersFile(file)
    return {
      site: isUsers ? originalSite(file, location.lineNumber + 1, (location.columnNumber ?? 0) + 1) : undefined,
      wrapped: () => {
        const [scope] = this.#valuesOf(internal('[[Scopes]]'))
        const [only, ...others] = scope?.description?.startsWith('Closure (') ? this.#valuesOf(scope) : []
        return only?.type === 'function' && others.length === 0 ? this.#locate(only) : undefined
      },
    }
  }

  #valuesOf(object: Runtime.RemoteObject | undefined): (Runtime.RemoteObject | undefined)[] {
    return object ? this.#propertiesOf(object).result.map(property => property.value) : []
  }

  #propertiesOf({ objectId }: Runtime.RemoteObject): Runtime.GetPropertiesReturnType {
    return this.#ask('Runtime.getProperties', { objectId, ownProperties: true })
  }

  /** A session in the same thread answers before `post` returns. */
  #ask<Answer>(method: string, params: object): Answer {
    let outcome: [Error | null, unknown] = [null, undefined]
    ;(this.#session ??= this.#connect()).post(method, params, (error, answer) => (outcome = [error, answer]))
    if (outcome[0]) throw outcome[0]
    return outcome[1] as Answer
  }

  #connect(): Session {
    const session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connect()
    session.on('Debugger.scriptParsed', ({ params }) => this.#scripts.set(params.scriptId, params.url))
    // Enabling lists the scripts. None of the app's code runs before `close` ends the session.
    session.post('Debugger.enable')
    return session
  }
}
