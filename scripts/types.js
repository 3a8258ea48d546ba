import { execFileSync } from 'node:child_process'
import { readFileSync, readdirSync, rmSync, rmdirSync, writeFileSync } from 'node:fs'
import { basename, dirname, resolve } from 'node:path'

/** Writes the declarations into dist/types, and keeps those that the entry points lead to. */
export function writeTypes(entryPoints, dependencies) {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: ['ignore', 2, 2] })
  const reached = new Set(entryPoints.map(file => resolve(file)))
  for (const file of reached) {
    const code = readFileSync(file, 'utf8').replace(/\/\*[^]*?\*\//g, '')
    for (const [, path] of code.matchAll(/(?:from |import[ (])["']([^"']+)["']/g)) {
      if (path.startsWith('.')) reached.add(resolve(dirname(file), path.replace(/\.ts$/, '.d.ts')))
      else if (!path.startsWith('node:') && !dependencies.includes(path))
        throw new Error(`${file} imports ${path}, which is not installed with this package.`)
    }
  }
  prune(resolve('dist/types'), reached)
  // For `require`, which is how Jest loads the package.
  for (const file of entryPoints)
    writeFileSync(file.replace(/\.ts$/, '.cts'), `export * from './${basename(file, '.d.ts')}.js'\n`)
}

function prune(folder, kept) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = resolve(folder, entry.name)
    if (entry.isDirectory()) prune(path, kept)
    else if (!kept.has(path)) rmSync(path)
  }
  if (readdirSync(folder).length === 0) rmdirSync(folder)
}
