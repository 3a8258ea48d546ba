import type { Runtime } from 'node:inspector'

const SLOT = 'pyramidion.heap'
const slots = globalThis as Record<symbol, object[] | undefined>

/** The living objects that are `wanted`, wherever they are kept. It costs a full collection and a walk of the heap. */
export function objectsInHeap(wanted: (candidate: object) => boolean): object[] {
  try {
    const session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connect()
    // A session on the same thread answers before `post` returns.
    const ask = <Answer>(method: string, params: object): Answer => {
      let answer: unknown
      session.post(method, params, (_, result) => (answer = result))
      return answer as Answer
    }
    const { result } = ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: '({}).__proto__' })
    const { objects } = ask<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', {
      prototypeObjectId: result.objectId,
    })
    const functionDeclaration = `function () { globalThis[Symbol.for('${SLOT}')] = this }`
    ask('Runtime.callFunctionOn', { objectId: objects.objectId, functionDeclaration })
    session.disconnect()
    return slots[Symbol.for(SLOT)]!.filter(wanted)
  } catch {
    // The permission model, for one, keeps the inspector shut.
    return []
  } finally {
    delete slots[Symbol.for(SLOT)]
  }
}
