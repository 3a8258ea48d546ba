import { commonJs } from '../../process/commonjs-loader.ts'

/** Runs code as the ES module at `file`, synchronously, as `require` does. Node keeps it, and later imports get it. */
export function runModule(code: string, file: string): Record<string, unknown> {
  const module = new commonJs(file)
  module._compile(code, file, 'module')
  return module.exports as Record<string, unknown>
}
