// Runs the examples of every page, top to bottom in a project of its own. docs/contributing.md has the conventions.
import assert from 'node:assert/strict'
import { exec } from 'node:child_process'
import { cpSync, existsSync, readFileSync, readdirSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { describe, test } from 'node:test'
import { bin, childEnv, fixture, project, repo, write } from './support/p.js'

const pages = [
  'README.md',
  ...readdirSync(join(repo, 'docs'))
    .filter(name => name.endsWith('.md'))
    .map(name => `docs/${name}`),
]
const textOf = page => readFileSync(join(repo, page), 'utf8')
const squeeze = text => text.replace(/[ \t]+/g, ' ')

function stepsOf(page) {
  const blocks = textOf(page).matchAll(/^<!-- fixture: (\S+) -->$|^(`{3,})(\w*)(?: title="([^"]+)")?\n([^]*?)^\2$/gm)
  return [...blocks].flatMap(([, name, , language, file, body]) => {
    if (name) return [{ fixture: name }]
    if (file) return [{ file, body }]
    if (language !== 'console') return []
    return body
      .split(/^\$ /m)
      .slice(1)
      .map(call => call.split(/(?<! \\)\n/))
      .map(([command, ...shown]) => ({ command, shown }))
  })
}

function shell(command, cwd) {
  const env = childEnv({ PATH: dirname(process.execPath) + delimiter + process.env.PATH })
  const script = `p() { node ${JSON.stringify(bin)} "$@"; }\n{ ${command}\n} 2>&1 </dev/null`
  return new Promise(resolve =>
    exec(script, { cwd, env, timeout: 60_000 }, (error, output) => resolve({ status: error?.code ?? 0, output })),
  )
}

function assertShown({ command, shown }, { status, output }) {
  const lines = shown.map(line => squeeze(line).trim()).filter(Boolean)
  if (lines.length === 0) assert.equal(status, 0, `$ ${command}\n${output}`)
  let rest = squeeze(output)
  for (const piece of lines.flatMap(line => line.split('...')).map(each => each.trim())) {
    assert.ok(rest.includes(piece), `$ ${command}\ndid not print, in its place: ${piece}\n\n${output}`)
    rest = rest.slice(rest.indexOf(piece) + piece.length)
  }
}

describe('the examples of', { concurrency: 2 }, () => {
  for (const page of pages.filter(each => stepsOf(each).some(step => step.command))) {
    test(page, async () => {
      const cwd = project()
      for (const step of stepsOf(page)) {
        if (step.fixture)
          cpSync(fixture(step.fixture), cwd, { recursive: true, filter: path => !path.endsWith('/var') })
        else if (step.file) write(cwd, { [step.file]: step.body })
        else if (/(^|[\s|(])(p|node) |^(cat|echo|printf|ls|sed) /.test(step.command))
          assertShown(step, await shell(step.command, cwd))
      }
    })
  }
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
