import { execFile } from 'node:child_process'
import { cpSync, readFileSync } from 'node:fs'
import { basename, delimiter, dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { childEnv, project, repo, write } from './p.js'

/** Runs a program as from a user's own terminal, where npm has set nothing. Rejects unless it succeeds. */
export async function run(cwd, program, ...args) {
  const clean = Object.entries(childEnv()).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_(local_prefix|prefix))/i.test(name),
  )
  const PATH = [
    dirname(process.execPath),
    ...process.env.PATH.split(delimiter).filter(folder => !folder.includes('node_modules')),
  ].join(delimiter)
  return (
    await promisify(execFile)(program, args, { cwd, env: { ...Object.fromEntries(clean), PATH }, maxBuffer: 1 << 26 })
  ).stdout
}

export const QUICKLY = ['--prefer-offline', '--no-audit', '--no-fund']

/** An empty project, with no packages in reach. */
export const emptyProject = files => project(files, { packages: 'none' })

/** The tarball of the present build. It is not built again, since other tests are running from it. */
export async function pack() {
  const folder = emptyProject()
  // From a copy without scripts, because npm 10 runs `prepare` even with --ignore-scripts.
  cpSync(repo, folder, { recursive: true, filter: path => !['node_modules', '.git'].includes(basename(path)) })
  write(folder, { 'package.json': { ...JSON.parse(readFileSync(join(repo, 'package.json'))), scripts: {} } })
  const [{ filename, files }] = JSON.parse(await run(folder, 'npm', 'pack', '--json'))
  return { tarball: join(folder, filename), files: files.map(file => file.path) }
}
