// Bundles src/ and shells/ into one flat dist/, so that any chunk finds another entry beside itself.
import { createHash } from 'node:crypto'
import { copyFileSync, cpSync, existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { basename, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'rolldown'
import { minifySync } from 'rolldown/utils'
import { groups } from './chunks.js'
import { licencesOfBundled } from './licences.js'
import { writeTypes } from './types.js'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
/** The example apps that `p new` offers. */
const STARTERS = ['bookshop', 'wiki', 'xml-site']

function entries() {
  const found = { index: 'src/index.ts', testing: 'src/pyramid/testing/index.ts' }
  for (const name of readdirSync('src/pyramid/addons')) found[name] = `src/pyramid/addons/${name}/index.ts`
  for (const file of readdirSync('src/cli/commands'))
    found[`command-${basename(file, '.ts')}`] = `src/cli/commands/${file}`
  for (const file of readdirSync('shells')) found[`shell-${basename(file, '.ts')}`] = `shells/${file}`
  // A file that runs as a process or a thread of its own.
  for (const file of readdirSync('src', { recursive: true })) {
    if (file.endsWith('.entry.ts')) found[basename(file, '.entry.ts')] = join('src', file)
  }
  return Object.fromEntries(Object.entries(found).filter(([, file]) => file.endsWith('.ts') && existsSync(file)))
}

/** Compiled files are cached under this, so that no release reads what a different compiler wrote. */
function compilerId() {
  const inputs = [
    'package-lock.json',
    ...readdirSync('src/load/compile', { recursive: true })
      .filter(file => file.endsWith('.ts'))
      .sort()
      .map(file => join('src/load/compile', file)),
  ]
  return createHash('sha256')
    .update(inputs.map(file => readFileSync(file)).join(''))
    .digest('hex')
    .slice(0, 16)
}

/** What is imported, and not only required by another chunk, is an ES module with the same exports. */
function writeModules(chunks) {
  const imported = [
    'hooks-thread',
    'serve-worker',
    ...Object.values(manifest.exports).map(to => basename(to.default ?? '', '.js')),
  ]
  for (const { name, fileName, exports } of chunks.filter(chunk => chunk.isEntry && imported.includes(chunk.name))) {
    writeFileSync(
      `dist/${name}.js`,
      `import entry from './${fileName}'\nexport const { ${exports.join(', ')} } = entry\n`,
    )
  }
}

/** A chunk that is nearly all libraries loses its layout and its local names, to keep the install small. */
function shrinkLibraries(chunk) {
  const { code, fileName, modules } = chunk
  const ours = Object.entries(modules).filter(([id]) => !id.includes('node_modules'))
  if (ours.reduce((sum, [, { renderedLength }]) => sum + renderedLength, 0) > code.length / 10) return
  const mangle = { toplevel: false, keepNames: { function: true, class: true } }
  const result = minifySync(fileName, code, { compress: false, mangle })
  if (result.errors.length > 0) throw new Error(`${fileName}: ${result.errors[0].message}`)
  chunk.code = result.code
}

const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })

rmSync('dist', { recursive: true, force: true })
const { output } = await build({
  input: entries(),
  platform: 'node',
  external: id => installed.some(name => id === name || id.startsWith(`${name}/`)),
  resolve: {
    alias: {
      // It builds a segmenter when imported, which is most of the cost of importing yargs.
      'string-width': resolve('src/cli/text-width.ts'),
      // The shell and the loader then share one copy.
      sucrase$: resolve('node_modules/sucrase/dist/esm/index.js'),
      // The same code as ES modules, of which only what is used is kept.
      yaml: resolve('node_modules/yaml/browser/index.js'),
    },
  },
  transform: { target: 'node20.19', define: { COMPILER_ID: JSON.stringify(compilerId()) } },
  checks: { ineffectiveDynamicImport: false, emptyImportMeta: false },
  plugins: [
    { name: 'shrink-libraries', generateBundle: (_, bundle) => Object.values(bundle).forEach(shrinkLibraries) },
  ],
  preserveEntrySignatures: 'strict',
  output: {
    dir: 'dist',
    format: 'cjs',
    exports: 'named',
    strict: true,
    // Older apps put Bluebird in the global's place, and it lacks methods that we use.
    intro: 'const Promise = (async () => {})().constructor;',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'chunk-[name]-[hash].cjs',
    comments: false,
    codeSplitting: { groups },
  },
})
writeModules(output)
writeFileSync('dist/THIRD-PARTY-LICENCES.txt', licencesOfBundled(output.flatMap(chunk => chunk.moduleIds ?? [])))
copyFileSync('src/config/schema.json', 'dist/schema.json')
for (const name of STARTERS) {
  cpSync(`fixtures/${name}`, `dist/starters/${name}`, {
    recursive: true,
    filter: path => !/^(var|node_modules)$|\.log$/.test(basename(path)),
  })
}
if (process.argv.includes('--types'))
  writeTypes(
    Object.values(manifest.exports).flatMap(to => to.types ?? []),
    installed,
  )
