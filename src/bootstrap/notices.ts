import { printable } from '../base/index.ts'

export const sayOnStderr = (message: string): void => void process.stderr.write(`${printable(message)}\n`)
