import assert from 'node:assert/strict'
import { p } from '../support/p.js'

/** The source of an app that answers with the value of an expression. */
export const answering = expression => `export default { fetch: async () => Response.json(${expression}) }\n`

export async function answerOf(cwd, entry, options) {
  const { status, stdout, stderr } = await p(['request', entry, '/'], { cwd, ...options })
  assert.equal(status, 0, stderr)
  return JSON.parse(stdout)
}
