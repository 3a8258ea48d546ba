// Runs the real command on throwaway projects.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

export const repo = fileURLToPath(new URL('../..', import.meta.url))
export const bin = join(repo, 'bin/p.js')
export const fixture = name => join(repo, 'fixtures', name)

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'pyramidion-test-')))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

/** A child's environment: nothing of the test runner's, and a home of its own for history. */
export const childEnv = (more = {}) => {
  const { NODE_TEST_CONTEXT: _runner, FORCE_COLOR: _force, NO_COLOR: _plain, ...inherited } = process.env
  return { ...inherited, XDG_STATE_HOME: join(scratch, 'state'), ...more }
}

export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const isText = typeof content === 'string' || content instanceof Uint8Array
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), isText ? content : JSON.stringify(content, null, 2))
  }
}

/**
 * A folder with these files (an object is written as JSON), in which `pyramidion` and the frameworks can be imported.
 * `packages` is `current`, `older` (Express 4, Koa 2, Nest 10), `newest` (Nest 12, Hono 5), `companion` (tRPC,
 * routing-controllers), `none`, or the path of a package from the repository's root.
 */
export function project(files = {}, { packages = 'current' } = {}) {
  const parent = mkdtempSync(join(scratch, 'p-'))
  if (packages !== 'none') symlinkSync(linkedPackages(packages), join(parent, 'node_modules'), 'junction')
  const folder = join(parent, 'project')
  write(folder, { 'package.json': { name: 'shop', type: 'module' }, ...files })
  return folder
}

const linked = new Map()

function linkedPackages(which) {
  if (!linked.has(which)) {
    const home = which === 'current' ? '.' : which.includes('/') ? which : `test/${which}-frameworks`
    const source = resolve(repo, home, 'node_modules')
    const folder = join(scratch, which.replace(/\W/g, '-'), 'node_modules')
    mkdirSync(folder, { recursive: true })
    for (const name of readdirSync(source)) {
      if (!name.startsWith('.')) symlinkSync(join(source, name), join(folder, name), 'junction')
    }
    symlinkSync(repo, join(folder, 'pyramidion'), 'junction')
    linked.set(which, folder)
  }
  return linked.get(which)
}

/** Starts `node` with these arguments. `waitFor(regex)` resolves to the match once stdout or stderr holds it. */
export function startNode(args, { cwd = repo, env, ...options } = {}) {
  const child = spawn(process.execPath, args, {
    cwd,
    env: childEnv(env),
    timeout: 120_000,
    killSignal: 'SIGKILL',
    ...options,
  })
  const chunks = { stdout: [], stderr: [] }
  const text = name => Buffer.concat(chunks[name]).toString()
  for (const name of ['stdout', 'stderr']) {
    child[name]?.on('data', chunk => {
      chunks[name].push(chunk)
      child.emit('output')
    })
  }
  child.stdin?.on('error', () => {})
  const done = once(child, 'close').then(([status, signal]) => ({
    status,
    signal,
    stdout: text('stdout'),
    stderr: text('stderr'),
    bytes: Buffer.concat(chunks.stdout),
  }))
  async function waitFor(pattern) {
    for (let ended = false; ;) {
      const match = pattern.exec(text('stdout')) ?? pattern.exec(text('stderr'))
      if (match) return match
      if (ended) throw new Error(`ended without printing ${pattern}:\n${text('stdout')}${text('stderr')}`)
      ended = await Promise.race([once(child, 'output').then(() => false), done.then(() => true)])
    }
  }
  return { child, done, waitFor, output: () => text('stdout') + text('stderr') }
}

export const start = (args, options) => startNode([bin, ...args], options)

/** Runs `node` to its end: `{ status, stdout, stderr, bytes }`. */
export function node(args, { input, ...options } = {}) {
  const { child, done } = startNode(args, options)
  child.stdin?.end(input)
  return done
}

export const p = (args, options) => node([bin, ...args], options)

/** The result of a command with `--json`, which must exit with `status`. */
export async function pJson(args, { status = 0, ...options } = {}) {
  const result = await p([...args, '--json'], options)
  if (result.status !== status) throw new Error(`p ${args.join(' ')} exited ${result.status}:\n${result.stderr}`)
  return JSON.parse(result.stdout)
}
