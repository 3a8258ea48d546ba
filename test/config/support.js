import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { getAppSettings } from 'pyramidion'
import { project } from '../support/p.js'

export const casesOf = subject =>
  readFileSync(new URL(`../conformance/${subject}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map(line => JSON.parse(line))

/** Settings without the symbol that they carry. */
export const plain = settings => Object.fromEntries(Object.entries(settings))

/** The app's settings from the first of these files. */
export async function settingsOf(files, options) {
  return plain(await getAppSettings(join(project(files), Object.keys(files)[0]), options))
}

/** Expects bad config: exit status 2, this `file:line`, and a message that matches. */
export function assertRefused(promise, place, pattern) {
  return assert.rejects(promise, error => {
    assert.equal(error.exitCode, 2, error.stack)
    assert.ok(error.message.includes(`${place}: `), `${place} is not named in: ${error.message}`)
    assert.match(error.message, pattern)
    return true
  })
}
