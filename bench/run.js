// Runs each case of bench/cases, or those whose file name holds an argument, and prints medians and ratios.
import { readdirSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'

const wanted = process.argv.slice(2)
const files = readdirSync(new URL('cases', import.meta.url)).filter(
  file => wanted.length === 0 || wanted.some(part => file.includes(part)),
)
if (files.length === 0) throw new Error(`No case matches ${wanted.join(' ')}.`)

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores, ${cpus()[0]?.model.trim()}`)
for (const file of files) await (await import(`./cases/${file}`)).default()
