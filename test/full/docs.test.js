// Runs the examples of every page, top to bottom in a project of its own. docs/contributing.md has the conventions.
import assert from 'node:assert/strict'
import { exec } from 'node:child_process'
import { cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join, sep } from 'node:path'
import { describe, test } from 'node:test'
import { SHOWN_FOLDER, firstMissingLine, stepsOf, transcript } from '../support/doc-examples.js'
import { bin, childEnv, fixture, project, repo, write } from '../support/p.js'

const pages = [
  'README.md',
  ...readdirSync(join(repo, 'docs'), { recursive: true })
    .filter(name => name.endsWith('.md'))
    .map(name => `docs/${name.replaceAll(sep, '/')}`),
]
const textOf = page => readFileSync(join(repo, page), 'utf8')

function shell(command, cwd) {
  const env = childEnv({ PATH: dirname(process.execPath) + delimiter + process.env.PATH })
  const script = `p() { node ${JSON.stringify(bin)} "$@"; }\n{ ${command}\n} 2>&1 </dev/null`
  return new Promise(resolve =>
    exec(script, { cwd, env, timeout: 60_000 }, (error, output) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, output: output.replaceAll(cwd, SHOWN_FOLDER) }),
    ),
  )
}

const isRun = command =>
  /(^|[\s|(])(p|node) |^(cat|echo|printf|ls|sed|grep|head|tail|mkdir|cp|mv|rm|git) /.test(command)

/** Each command of the page that was run, with its result. */
async function runExamples(text) {
  const cwd = project({}, { packages: /<!-- packages: (\S+) -->/.exec(text)?.[1] })
  const runs = []
  for (const step of stepsOf(text)) {
    if (step.fixture) cpSync(fixture(step.fixture), cwd, { recursive: true, filter: path => !path.endsWith('/var') })
    else if (step.file) write(cwd, { [step.file]: step.body })
    else if (isRun(step.command)) runs.push({ step, result: await shell(step.command, cwd) })
  }
  return runs
}

function faultOf({ step, result }) {
  const missing = firstMissingLine(step.shown, result.output)
  if (missing) return `did not print, in its place, the line: ${missing}`
  if (result.status !== step.status) return `exited with ${result.status}, and the page shows ${step.status}`
}

const withRealOutput = (text, runs) =>
  runs.reduceRight(
    (page, { step, result }) => page.slice(0, step.start) + transcript(step.command, result) + page.slice(step.end),
    text,
  )

describe('the examples of', { concurrency: 2 }, () => {
  for (const page of pages.filter(each => stepsOf(textOf(each)).some(step => step.command))) {
    test(page, async () => {
      const text = textOf(page)
      const runs = await runExamples(text)
      if (process.env.UPDATE_DOCS) {
        const outdated = runs.filter(run => !run.step.shown.trim() || faultOf(run))
        return writeFileSync(join(repo, page), withRealOutput(text, outdated))
      }
      const faults = runs.flatMap(run => {
        const fault = faultOf(run)
        return fault ? [`${transcript(run.step.command, run.result)}^ ${fault}\n`] : []
      })
      assert.ok(faults.length === 0, faults.join('\n'))
    })
  }
})

test('an example is faulted for a wrong line, a part of a line, a wrong order or a wrong status', () => {
  const result = { output: 'GET /a  app.js:7  1.5 ms\nGET /b\n', status: 1 }
  const fault = shown => faultOf({ step: stepsOf(`\`\`\`console\n$ p\n${shown}\`\`\`\n`)[0], result })
  assert.equal(fault('GET /a app.js:12 20 ms\nGET /b\n$ echo $?\n1\n'), undefined)
  assert.match(fault('GET /b\n'), /exited with 1/)
  for (const shown of ['GET /c', 'GET /a', 'GET /b\nGET /a app.js:7 1.5 ms'])
    assert.match(fault(`${shown}\n$ echo $?\n1\n`), /did not print/)
})

const anchorsOf = page =>
  (textOf(page).match(/(?<=^#+ ).*/gm) ?? []).map(heading =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

test('every link between pages leads to a file and its heading, and the README lists every page', () => {
  for (const page of pages) {
    const prose = textOf(page).replace(/^(`{3,})[^]*?^\1$|`[^`\n]*`/gm, '')
    for (const [link, file, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page
      assert.ok(existsSync(join(repo, target)) && (!anchor || anchorsOf(target).includes(anchor)), `${page}: ${link}`)
    }
  }
  assert.deepEqual(
    pages.slice(1).filter(page => !textOf('README.md').includes(`(${page})`)),
    [],
  )
})

test('no page shows `npx p`, which would fetch another package', () => {
  assert.deepEqual(
    pages.filter(page => /npx p\b/.test(textOf(page))),
    [],
  )
})
