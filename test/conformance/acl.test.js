import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { ALL_PERMISSIONS, Allow, Deny, permits } from 'pyramidion'

const lines = readFileSync(new URL('acl.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
const entryOf = ([action, principal, permissions]) => [
  { Allow, Deny }[action],
  principal,
  permissions === 'ALL_PERMISSIONS' ? ALL_PERMISSIONS : permissions,
]

test('ACLs decide as in Pyramid', () => {
  assert.equal(lines.length, 80)
  for (const line of lines) {
    const { lineage, principals, permission, allowed } = JSON.parse(line)
    const context = lineage.reduce(
      (__parent__, acl) => ({ __parent__, ...(acl && { __acl__: acl.map(entryOf) }) }),
      null,
    )
    assert.equal(permits(context, principals, permission), allowed, line)
  }
})
