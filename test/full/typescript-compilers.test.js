// The same programs give the same results under `p` as under the tool that their project uses.
import assert from 'node:assert/strict'
import { execFileSync, spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { answerOf } from '../load/support.js'
import { childEnv, repo } from '../support/p.js'
import { projectWith, recentNode, tools } from './support/project-tools.js'
import { PROJECTS } from './typescript-corpus.js'

const TYPESCRIPT = {
  'tsc 5': join(tools, 'typescript5'),
  'tsc 6': join(tools, 'typescript6'),
  'tsc 7': join(repo, 'node_modules/typescript'),
}
const SCRIPTS = { tsx: 'tsx src/main.ts', node: 'node src/main.ts' }

/** One line for each result, so that a difference is easy to read. */
const flat = results =>
  Object.entries(results).flatMap(([name, result]) =>
    typeof result === 'object' && !Array.isArray(result) ? flat(result) : `${name}: ${JSON.stringify(result)}`,
  )

function resultsUnder(tool, cwd) {
  const options = { cwd, env: childEnv({ PRINT: '1' }), encoding: 'utf8' }
  if (tool === 'node') return execFileSync(recentNode(), ['src/main.ts'], options)
  if (tool === 'tsx') return execFileSync(process.execPath, [join(tools, 'tsx/dist/cli.mjs'), 'src/main.ts'], options)
  // It writes its output whatever it thinks of the types.
  spawnSync(process.execPath, [join(TYPESCRIPT[tool], 'bin/tsc')], options)
  try {
    return execFileSync(process.execPath, ['dist/main.js'], options)
  } finally {
    rmSync(join(cwd, 'dist'), { recursive: true })
  }
}

for (const { tool, type, options, files } of PROJECTS) {
  test(`${tool}, ${type ?? 'no type'}, ${JSON.stringify(options)}`, async () => {
    const extension = tool === 'node' ? 'ts' : 'js'
    const programs = Object.keys(files).filter(name => /export const result\b/.test(files[name]))
    const main = [
      ...programs.map((name, index) => `import { result as r${index} } from '.${name.slice(3, -2)}${extension}'`),
      `const results = { ${programs.map((name, index) => `'${name}': r${index}`)} }`,
      'if (process.env.PRINT) console.log(JSON.stringify(results))',
      'export default { fetch: () => Response.json(results) }',
    ]
    const sources = Object.entries(files).map(([name, text]) => [
      name,
      text.replaceAll?.('.EXT', `.${extension}`) ?? text,
    ])
    const cwd = projectWith(['reflect-metadata', ['typescript', TYPESCRIPT[tool] ?? TYPESCRIPT['tsc 5']]], {
      ...Object.fromEntries(sources),
      'package.json': { type, scripts: { build: 'tsc', start: SCRIPTS[tool] ?? 'node dist/main.js' } },
      'tsconfig.json': {
        compilerOptions: { rootDir: 'src', outDir: 'dist', skipLibCheck: true, types: [], ...options },
        include: ['src'],
      },
      'src/main.ts': main.join('\n'),
    })
    const expected = JSON.parse(resultsUnder(tool, cwd))
    assert.deepEqual(Object.keys(expected), programs)
    // swc runs the decorators of static members in the order written, and tsc after the others.
    assert.deepEqual(flat(await answerOf(cwd, 'src/main.ts')).toSorted(), flat(expected).toSorted())
  })
}
