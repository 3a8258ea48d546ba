// Turns the bytecode cache on before the rest of the command is loaded, so that the rest can come from it.
import { useCodeCache } from '../load/cache/code-cache.ts'

const args = process.argv.slice(2)
// A server starts once and runs long, and is left as Node alone would run it.
if (args[0] !== 'serve') useCodeCache(/^[a-z]+$/.test(args[0] ?? '') ? args[0]! : 'help')
void import('./main.ts').then(({ main }) => main(args))
