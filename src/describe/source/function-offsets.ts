export type FunctionOffset = [scriptId: number, offset: number]

// A bound or built-in function has no script, and must not be asked for an offset.
const READER = `(fn => {
  const script = %FunctionGetScriptId(fn)
  return script < 0 ? undefined : [script, %FunctionGetScriptSourcePosition(fn)]
})`

/**
 * Reads where functions start straight from V8. With each answer the inspector copies every variable that the function
 * can see, which takes minutes for a module of 10,000 handlers. On an engine without these intrinsics it finds nothing.
 */
export class FunctionOffsets {
  readonly #v8 = process.getBuiltinModule('node:v8')
  readonly read: (fn: Function) => FunctionOffset | undefined

  constructor() {
    this.#v8.setFlagsFromString('--allow-natives-syntax')
    try {
      this.read = process.getBuiltinModule('node:vm').runInThisContext(READER)
      this.read(FunctionOffsets)
    } catch {
      this.read = () => undefined
    }
  }

  close(): void {
    if (!process.execArgv.includes('--allow-natives-syntax')) this.#v8.setFlagsFromString('--no-allow-natives-syntax')
  }
}
