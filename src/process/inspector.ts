// What only V8's inspector knows about a function. It runs none of the user's code, and only ever refines an answer.
import type { Session } from 'node:inspector'
import { originalSite, type Site } from '../base/index.ts'

const SLOT = 'pyramidion.inspected'
const SLOT_EXPRESSION = `globalThis[Symbol.for('${SLOT}')]`
const slots = globalThis as Record<symbol, object | undefined>
const scriptUrls = new Map<string, string>()
let session: Session | undefined

/** A session on the same thread answers before `post` returns. */
function ask(method: string, params: object = {}): any {
  if (!session) {
    session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connect()
    session.on('Debugger.scriptParsed', ({ params: { scriptId, url } }) => scriptUrls.set(scriptId, url))
  }
  let answer: unknown
  session.post(method, params, (_, result) => (answer = result))
  return answer
}

const propertiesOf = (objectId: string): any => ask('Runtime.getProperties', { objectId, ownProperties: true })
const named = (properties: any[], name: string): any => properties.find(property => property.name === name)

function readInternal<T>(fn: Function, name: string, read: (property: any) => T | undefined): T | undefined {
  if (!process.features.inspector) return undefined
  slots[Symbol.for(SLOT)] = fn
  try {
    const { result } = ask('Runtime.evaluate', { expression: SLOT_EXPRESSION, objectGroup: SLOT })
    const property = named(propertiesOf(result.objectId).internalProperties ?? [], name)
    const value = property && read(property.value)
    ask('Runtime.releaseObjectGroup', { objectGroup: SLOT })
    return value
  } catch {
    // The permission model, for one, keeps the inspector shut.
    return undefined
  } finally {
    delete slots[Symbol.for(SLOT)]
  }
}

/** The object itself, for the inspector's account of one. */
function realObject(remote: { objectId?: string } | undefined): object | undefined {
  const objectId = remote?.objectId
  if (!objectId) return undefined
  ask('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { ${SLOT_EXPRESSION} = this }` })
  return slots[Symbol.for(SLOT)]
}

/** The function that `bind` was called on, or else `fn`. */
export function unbound(fn: Function): Function {
  return (fn.name.startsWith('bound ') && (readInternal(fn, '[[TargetFunction]]', realObject) as Function)) || fn
}

/** The object or function that `name` means inside `fn`, if `fn` closes over one. */
export function closedOver(fn: Function, name: string): object | undefined {
  return readInternal(fn, '[[Scopes]]', scopes => {
    for (const { value: scope } of propertiesOf(scopes.objectId).result) {
      if (!scope?.objectId || scope.description === 'Global') continue
      const variable = named(propertiesOf(scope.objectId).result, name)
      if (variable) return realObject(variable.value)
    }
    return undefined
  })
}

/** Where a function is written: about where its parameters start. */
export function definitionSite(fn: Function): Site | undefined {
  return readInternal(fn, '[[FunctionLocation]]', ({ value: { scriptId, lineNumber, columnNumber } }) => {
    if (!scriptUrls.has(scriptId)) {
      // Switching the debugger on announces every script.
      ask('Debugger.enable')
      ask('Debugger.disable')
      if (!scriptUrls.has(scriptId)) scriptUrls.set(scriptId, '')
    }
    const url = scriptUrls.get(scriptId)
    return url ? originalSite(url, lineNumber + 1, columnNumber + 1) : undefined
  })
}
