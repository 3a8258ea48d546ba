import assert from 'node:assert/strict'
import { test } from 'node:test'
import { p, pJson, project } from '../../../support/p.js'

const cwd = project({
  'public/site.css': 'body {}',
  'app.js': `
    import { Allow, AuthTktAuthenticationPolicy, Configurator, Deny, Everyone } from 'pyramidion'
    const root = Object.assign(new Map(), { __acl__: [[Allow, Everyone, 'view'], [Allow, 'group:editors', ['edit', 'add']]] })
    root.set('rules', Object.assign(new Map(), { __name__: 'rules', __parent__: root, __acl__: [[Deny, 'bo', 'edit']] }))
    export function main(settings) {
      const config = new Configurator({ settings, rootFactory: () => root })
      const callback = async userid => ({ ann: ['group:editors'], bo: ['group:editors'] })[userid]
      config.setSecurityPolicy(new AuthTktAuthenticationPolicy('a secret', { callback }))
      config.addStaticView('static', './public')
      config.addView(function edit() { return 'ok' }, { name: 'edit', permission: 'edit', renderer: 'string' })
      return config.makeApp()
    }`,
  'debug.yaml': 'app: { use: ./app.js, pyramid.debug_authorization: true }',
})

test('p views --as gives the verdict and the ACL entry behind it, with the groups that the app would add', async () => {
  const [ann, bo, group, stranger] = await Promise.all(
    ['ann', 'bo', 'group:editors', 'cy'].map(who => p(['views', 'app.js', '/rules/edit', '--as', who], { cwd })),
  )
  assert.match(ann.stdout, /allowed.*\[Allow, group:editors, \[edit, add\]\], entry 2 of the ACL on \/$/im)
  assert.match(group.stdout, /allowed.*entry 2 of the ACL on \/$/im)
  assert.match(bo.stdout, /denied.*\[Deny, bo, edit\], entry 1 of the ACL on \/rules/i)
  assert.match(stranger.stdout, /denied.*no ACL entry on \/rules or above/i)
})

test('pyramid.debug_authorization gives the same account in the log and the response', async () => {
  const { stdout, stderr } = await p(['request', 'debug.yaml', '/rules/edit'], { cwd })
  for (const text of [stdout, stderr])
    assert.match(text, /permission edit\): denied: no ACL entry on \/rules or above gives "edit" to system\.Everyone/)
})

test('p routes lists a static view with its folder and line', async () => {
  const [{ name, pattern, view, source, permission }] = await pJson(['routes', 'app.js'], { cwd })
  assert.deepEqual(
    [name, pattern, view, source, permission],
    ['__static/', '/static/*subpath', 'public/', 'app.js:9', null],
  )
})
