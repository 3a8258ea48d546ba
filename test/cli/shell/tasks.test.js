import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { expressApp } from '../../support/apps.js'
import { p, project } from '../../support/p.js'

const cwd = project({
  'app.js': expressApp("console.error('app loaded')\napp.get('/', (req, res) => res.send('home'))"),
  'tasks/seed.ts': `#!/usr/bin/env node
import { EOL } from 'node:os'
console.error('task loaded', EOL)
export const options = {
  count: { type: 'number', short: 'c', default: 3, description: 'How many books' },
  'dry-run': { type: 'boolean' },
  where: { type: 'string', multiple: true },
} as const

/**
 * Fills the shop
 * with books.
 *
 * It keeps those that are there.
 */
export function main(env: unknown, values: any, rest: string[]) {
  console.log(JSON.stringify([values, values.dryRun, rest]))
}`,
  'tasks/db/look.cjs': `// Looks at the home page,
// and at the routes.
module.exports = async (env, args) =>
  console.log(await (await client.get('/')).text(), (await routes()).length, (await explain('/')).method, args)`,
  'tasks/_shared.js': '',
})
const run = (...args) => p(['run', ...args], { cwd })

describe('tasks', { concurrency: 2 }, () => {
  test('--list and --help read the source, and run none of it', async () => {
    const [list, help] = [await run('--list'), await run('seed', '--help')]
    assert.match(
      list.stdout,
      /-\ndb\/look +Looks at the home page, and at the routes\.\nseed +Fills the shop with books\.\n$/,
    )
    assert.match(help.stdout, /It keeps those[^]*-c, --count NUMBER +How many books \(default 3\)\n +--dry-run\n/)
    assert.equal(list.stderr + help.stderr, '')
  })

  test("declared options are parsed, with or without --, among the command's own", async () => {
    const given = await run('app.js', 'seed', '-c', '5', '--offline', '--where', 'a=1', 'x=y', '--dry-run', 'more')
    assert.deepEqual(JSON.parse(given.stdout), [{ count: 5, 'dry-run': true, where: ['a=1'] }, true, ['more']])
    assert.deepEqual(JSON.parse((await run('seed', '--', 'more')).stdout), [{ count: 3 }, null, ['more']])
  })

  test('a wrong call is status 2, and the task does not run', async () => {
    for (const [args, message] of [
      [['seed', '--cuont', '2'], /no option --cuont\.\s+Did you mean "count"/],
      [['seed', '--count', 'many'], /--count takes a number/],
      [['sede'], /no task "sede"[^]*Did you mean "seed"/],
      [['db/look', '--ofline'], /Did you mean --offline/],
    ]) {
      const { status, stdout, stderr } = await run(...args)
      assert.deepEqual([status, stdout], [2, ''])
      assert.match(stderr, message)
    }
  })

  test("a task without options gets its arguments, and the shell's helpers", async () => {
    assert.equal((await run('db:look', '--', '-x')).stdout, "home 1 GET [ '-x' ]\n")
  })
})
