// Reads where functions start straight from V8. With each answer the inspector copies every variable that the function
// can see, which takes minutes for a module of 10,000 handlers. On an engine without these intrinsics it finds nothing.
import { lineAndColumn, lineStartsOf } from '../base/files/lines.ts'

export interface ScriptPosition {
  scriptId: string
  line: number
  column: number
}

type Reader = (fn: Function) => [scriptId: number, offset: number, source: string] | undefined

// A bound or built-in function has no script, and must not be asked for an offset.
const READER = `(fn => {
  const script = %FunctionGetScriptId(fn)
  return script < 0 ? undefined : [script, %FunctionGetScriptSourcePosition(fn), %FunctionGetScriptSource(fn)]
})`

const lineStarts = new Map<number, number[]>()
let reader: Reader | undefined

function compileReader(): Reader {
  const v8 = process.getBuiltinModule('node:v8')
  v8.setFlagsFromString('--allow-natives-syntax')
  try {
    const read: Reader = process.getBuiltinModule('node:vm').runInThisContext(READER)
    read(compileReader)
    return read
  } catch {
    return () => undefined
  } finally {
    if (!process.execArgv.includes('--allow-natives-syntax')) v8.setFlagsFromString('--no-allow-natives-syntax')
  }
}

export function positionOf(fn: Function): ScriptPosition | undefined {
  let found: ReturnType<Reader>
  try {
    found = (reader ??= compileReader())(fn)
  } catch {
    // V8 has dropped the idle reader's bytecode, and cannot compile it again without the flag.
    found = (reader = compileReader())(fn)
  }
  if (!found) return undefined
  const [script, offset, source] = found
  if (!lineStarts.has(script)) lineStarts.set(script, lineStartsOf(source))
  return { scriptId: String(script), ...lineAndColumn(lineStarts.get(script)!, offset) }
}
