// What only V8's inspector knows about a function. It runs none of the user's code, and only ever refines an answer.
import type { Debugger, Runtime, Session } from 'node:inspector'
import { originalSite, type Site } from '../base/index.ts'
import { positionOf, type ScriptPosition } from './function-offsets.ts'

type Remote = Runtime.RemoteObject

const SLOT = 'pyramidion.inspected'
const SLOT_EXPRESSION = `globalThis[Symbol.for('${SLOT}')]`
const slots = globalThis as Record<symbol, object | undefined>
const scriptUrls = new Map<string, string>()
let session: Session | undefined

/** A session on the same thread answers before `post` returns. */
function ask<Answer>(method: string, params: object = {}): Answer {
  if (!session) {
    session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connect()
    session.on('Debugger.scriptParsed', ({ params: { scriptId, url } }) => scriptUrls.set(scriptId, url))
  }
  let answer: unknown
  session.post(method, params, (_, result) => (answer = result))
  return answer as Answer
}

const propertiesOf = ({ objectId }: Remote): Runtime.GetPropertiesReturnType =>
  ask('Runtime.getProperties', { objectId, ownProperties: true })

function readInternal<T>(fn: Function, name: string, read: (value: Remote) => T | undefined): T | undefined {
  if (!process.features.inspector) return undefined
  slots[Symbol.for(SLOT)] = fn
  try {
    const question = { expression: SLOT_EXPRESSION, objectGroup: SLOT }
    const { result } = ask<Runtime.EvaluateReturnType>('Runtime.evaluate', question)
    const internal = propertiesOf(result).internalProperties?.find(property => property.name === name)?.value
    const value = internal && read(internal)
    ask('Runtime.releaseObjectGroup', { objectGroup: SLOT })
    return value
  } catch {
    // The permission model, for one, keeps the inspector shut.
    return undefined
  } finally {
    delete slots[Symbol.for(SLOT)]
  }
}

/** The value itself, for the inspector's account of one. */
function realValue({ objectId, value }: Remote): unknown {
  if (!objectId) return value
  ask('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { ${SLOT_EXPRESSION} = this }` })
  return slots[Symbol.for(SLOT)]
}

/** The function that `bind` was called on, or else `fn`. */
export function unbound(fn: Function): Function {
  const target = fn.name.startsWith('bound ') && readInternal(fn, '[[TargetFunction]]', realValue)
  return typeof target === 'function' ? unbound(target) : fn
}

/** The variables that `fn` closes over and `wanted` takes, innermost first, up to `most` of them. */
export function closedOverAll(fn: Function, wanted: (name: string) => boolean, most = Infinity): Map<string, unknown> {
  const found = new Map<string, unknown>()
  readInternal(fn, '[[Scopes]]', scopes => {
    for (const { value: scope } of propertiesOf(scopes).result) {
      if (!scope?.objectId || scope.description === 'Global' || found.size >= most) continue
      for (const { name, value } of propertiesOf(scope).result)
        if (value && !found.has(name) && wanted(name)) found.set(name, realValue(value))
    }
  })
  return found
}

/** The object or function that `name` means inside `fn`, if `fn` closes over one. */
export function closedOver(fn: Function, name: string): object | undefined {
  const value = closedOverAll(fn, each => each === name, 1).get(name)
  return Object(value) === value ? (value as object) : undefined
}

/** The values that the factory of a function left it. */
export function leftByFactory(fn: Function): unknown[] {
  const values = readInternal(fn, '[[Scopes]]', scopes => {
    const scope = propertiesOf(scopes).result[0]?.value
    const variables = scope?.description?.startsWith('Closure (') ? propertiesOf(scope).result : []
    return variables.map(({ value }) => value && realValue(value))
  })
  return values ?? []
}

const MANY_FUNCTIONS = 20
const definitions = new WeakMap<Function, Site | undefined>()
let located = 0

/** Where a function is written: about where its parameters start. */
export function definitionSite(fn: Function): Site | undefined {
  if (!definitions.has(fn)) {
    const quick = ++located > MANY_FUNCTIONS ? positionOf(fn) : undefined
    const position = quick ?? readInternal(fn, '[[FunctionLocation]]', positionAt)
    const url = position && urlOf(position.scriptId)
    definitions.set(fn, url ? originalSite(url, position.line, position.column) : undefined)
  }
  return definitions.get(fn)
}

function positionAt(location: Remote): ScriptPosition {
  const { scriptId, lineNumber, columnNumber = 0 }: Debugger.Location = location.value
  return { scriptId, line: lineNumber + 1, column: columnNumber + 1 }
}

function urlOf(scriptId: string): string | undefined {
  if (!scriptUrls.has(scriptId) && session) {
    // Switching the debugger on announces every script.
    ask('Debugger.enable')
    ask('Debugger.disable')
    if (!scriptUrls.has(scriptId)) scriptUrls.set(scriptId, '')
  }
  return scriptUrls.get(scriptId)
}
