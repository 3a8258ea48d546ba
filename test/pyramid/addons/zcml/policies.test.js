import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { loadZcml } from 'pyramidion/zcml'
import { clientFor, statusOf } from '../../../support/client-for.js'
import { project, write } from '../../../support/p.js'

const folder = project({
  'site.js': `
    import { HttpFound, remember } from 'pyramidion'
    export const groups = userid => (userid === 'ann' ? ['editors'] : null)
    export const root = () => ({ __acl__: [['Allow', 'editors', 'edit']] })
    export const login = request => new HttpFound('/', { headers: remember(request, 'ann') })
    export const page = () => 'page'`,
})

function load(content) {
  write(folder, {
    'site.zcml': `<configure xmlns:zcml="http://namespaces.zope.org/zcml" xmlns:meta="m">\n${content}</configure>`,
  })
  return clientFor(config => loadZcml(config, join(folder, 'site.zcml')))
}

test('the policies come from ZCML', async () => {
  const client = await load(`
    <authtktauthenticationpolicy secret="for tests" callback=".site.groups" cookie_name="who" timeout="60" http_only="true" />
    <aclauthorizationpolicy />
    <route name="login" pattern="/login" view=".site.login" />
    <route name="edit" pattern="/edit" factory=".site.root" view=".site.page" renderer="string" permission="edit" />`)
  await client.get('/edit', { status: 403 })
  assert.match((await client.get('/login')).headers.get('set-cookie'), /^who=/)
  await client.get('/edit', { status: 200 })
  await assert.rejects(load('<authtktauthenticationpolicy secret="" />'), /site\.zcml:2: .*secret/)
})

test('zcml:condition keeps or drops an element with all that it holds', async () => {
  process.env.ZCML_SWITCH = 'on'
  const holds = [
    'have shop',
    'not-have other',
    'installed express',
    'installed .site',
    'not-installed absent-package',
    'envvar ZCML_SWITCH',
  ]
  const fails = ['have other', 'installed absent-package', 'installed .nothing', 'not-envvar ZCML_SWITCH']
  const views = [...holds, ...fails].map(
    (condition, index) => `<view zcml:condition="${condition}" name="v${index}" view=".site.page" renderer="string" />`,
  )
  const client = await load(`<meta:provides feature="shop" />${views.join('')}
    <configure zcml:condition="have other"><include package="absent-package" /><unknown /></configure>`)
  const statuses = await Promise.all(views.map((_, index) => statusOf(client.get(`/v${index}`))))
  assert.deepEqual(statuses, [...holds.map(() => 200), ...fails.map(() => 404)])
  await assert.rejects(
    load('<scan zcml:condition="instaled a" />'),
    /site\.zcml:2: .*no condition\.\nDid you mean "installed"/,
  )
})
