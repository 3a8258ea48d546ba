import type { Session } from 'node:inspector'

const SLOT = 'pyramidion.inspected'
const SLOT_EXPRESSION = `globalThis[Symbol.for('${SLOT}')]`
let session: Session | undefined

/** A session on the same thread answers before `post` returns. */
function ask(method: string, params: object): any {
  if (!session) {
    session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connect()
  }
  let answer: unknown
  session.post(method, params, (_, result) => (answer = result))
  return answer
}

const propertiesOf = (objectId: string): any => ask('Runtime.getProperties', { objectId, ownProperties: true })
const named = (properties: any[], name: string): any => properties.find(property => property.name === name)

/** The object or function that `name` means inside `fn`, if `fn` closes over one. Runs none of the user's code. */
export function closedOver(fn: Function, name: string): object | undefined {
  if (!process.features.inspector) return undefined
  const slots = globalThis as Record<symbol, object | undefined>
  slots[Symbol.for(SLOT)] = fn
  try {
    const { result } = ask('Runtime.evaluate', { expression: SLOT_EXPRESSION, objectGroup: SLOT })
    const scopes = named(propertiesOf(result.objectId).internalProperties ?? [], '[[Scopes]]')
    for (const { value: scope } of scopes ? propertiesOf(scopes.value.objectId).result : []) {
      if (!scope?.objectId || scope.description === 'Global') continue
      const variable = named(propertiesOf(scope.objectId).result, name)
      if (!variable) continue
      const objectId: unknown = variable.value?.objectId
      if (!objectId) return undefined
      ask('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { ${SLOT_EXPRESSION} = this }` })
      return slots[Symbol.for(SLOT)]
    }
    return undefined
  } catch {
    // The permission model, for one, keeps the inspector shut. What it would have told is only ever a refinement.
    return undefined
  } finally {
    delete slots[Symbol.for(SLOT)]
    session?.post('Runtime.releaseObjectGroup', { objectGroup: SLOT })
  }
}
