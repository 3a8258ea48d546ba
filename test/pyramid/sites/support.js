import { cpSync } from 'node:fs'
import { basename } from 'node:path'
import { fixture, project, start, write } from '../../support/p.js'

// test/full is a package of its own, from which this one cannot be imported by name.
export { bootstrap } from 'pyramidion'
export { TestClient } from 'pyramidion/testing'

/** A copy of a site to work in, so that its data stays out of the repository. */
export function copyOf(name, files = {}) {
  const folder = project()
  cpSync(fixture(name), folder, { recursive: true, filter: path => !['var', 'node_modules'].includes(basename(path)) })
  write(folder, files)
  return folder
}

/** `p serve` on a free port, in a process group of its own that ends with the test. */
export async function serve(t, cwd, args, env) {
  const server = start(['serve', ...args, 'port=0'], { cwd, env, detached: true })
  async function kill() {
    if (server.child.exitCode === null && server.child.signalCode === null) process.kill(-server.child.pid, 'SIGKILL')
    await server.done
  }
  t.after(kill)
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:[1-9]\d*/)
  return { ...server, url, kill }
}
