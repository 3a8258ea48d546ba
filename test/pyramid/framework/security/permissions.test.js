import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  ACLAuthorizationPolicy,
  ALL_PERMISSIONS,
  Allow,
  Authenticated,
  BasicAuthAuthenticationPolicy,
  DENY_ALL,
  Deny,
  Everyone,
  HttpForbidden,
  HttpResponse,
  HttpUnauthorized,
  NO_PERMISSION_REQUIRED,
  forget,
  getLogger,
  permits,
  principalsAllowedByPermission,
} from 'pyramidion'
import { appWith, clientFor, jsonOf, page, statusOf, textOf } from '../../../support/client-for.js'

getLogger('pyramidion.security').setLevel('critical')

const root = {
  __acl__: [
    [Allow, Everyone, 'view'],
    [Allow, Authenticated, 'comment'],
    [Allow, 'ann', ALL_PERMISSIONS],
  ],
}
const rootFactory = () => root
const byHeader = { identity: request => request.headers.get('x-user') }
const as = user => ({ headers: { 'x-user': user } })
const ok = () => 'ok'

test('an ACL may be a method, names whole permissions, and DENY_ALL ends inheritance', () => {
  const draft = {
    __parent__: root,
    owner: 7,
    __acl__() {
      return [[Allow, this.owner, 'preview'], DENY_ALL]
    },
  }
  assert.equal(permits(draft, [Everyone, '7'], 'preview'), true)
  assert.equal(permits(draft, [Everyone, '7'], 'view'), false)
  assert.equal(permits(draft, [Everyone, 'ann'], 'view'), false)
  const child = {
    __parent__: root,
    __acl__: [
      [Deny, 'ann', 'comment'],
      [Allow, 'bo', 'comment'],
    ],
  }
  assert.deepEqual(principalsAllowedByPermission(child, 'comment'), ['bo', Authenticated])
})

test('a view runs only for a user with its permission', async () => {
  let runs = 0
  const client = await clientFor(
    config => {
      config.setSecurityPolicy(byHeader)
      page(config, '/edit', () => ++runs, { permission: 'edit' })
      page(config, '/me', request => [
        request.authenticatedUserid,
        request.effectivePrincipals,
        request.hasPermission('comment'),
      ])
    },
    { rootFactory },
  )
  assert.equal(await statusOf(client.get('/edit')), 403)
  assert.equal(await statusOf(client.get('/edit', as('bo'))), 403)
  assert.equal(await jsonOf(client.get('/edit', as('ann'))), 1)
  assert.deepEqual(await jsonOf(client.get('/me', as('bo'))), ['bo', [Everyone, Authenticated, 'bo'], true])
  assert.deepEqual(await jsonOf(client.get('/me')), [null, [Everyone], false])
  assert.deepEqual(await jsonOf(client.get('/me', as(Authenticated))), [null, [Everyone], false])
})

test('the default permission covers all but exempt views and exception views', async () => {
  const client = await clientFor(
    config => {
      page(config, '/plain', ok)
      page(config, '/open', ok, { permission: NO_PERMISSION_REQUIRED })
      config.addForbiddenView(
        request => new HttpResponse(`log in (${request.exception.result.reason})`, { status: 403 }),
      )
      config.setDefaultPermission('comment')
      config.setSecurityPolicy(byHeader)
    },
    { rootFactory },
  )
  assert.match(
    await textOf(client.get('/plain', { status: 403 })),
    /^log in \(no ACL entry on \/ or above gives "comment"/,
  )
  assert.equal(await statusOf(client.get('/plain', as('bo'))), 200)
  assert.equal(await statusOf(client.get('/open')), 200)
})

test('a policy that throws, or answers anything but true, denies', async () => {
  const fail = () => {
    throw new Error('the directory is down')
  }
  const policies = [
    { identity: fail },
    { identity: async () => fail() },
    { effectivePrincipals: fail },
    { permits: fail },
    { permits: async () => fail() },
    { permits: async () => false },
    { permits: () => 'no' },
    { permits: () => ({}) },
    { identity: fail, permits: () => true },
  ]
  for (const policy of policies) {
    const client = await clientFor(
      config => {
        config.setSecurityPolicy(policy)
        page(config, '/read', ok, { permission: 'view' })
        page(config, '/me', request => request.isAuthenticated)
      },
      { rootFactory },
    )
    assert.doesNotMatch(await textOf(client.get('/read', { status: 403 })), /directory/)
    assert.equal(await jsonOf(client.get('/me')), false)
  }
})

test('an async identity is found once, before factories, predicates and views read it', async () => {
  let asked = 0
  const client = await clientFor(config => {
    config.setSecurityPolicy({
      identity: async request => (asked++, request.headers.has('x-user') ? { id: 7, name: 'Ann' } : null),
    })
    config.setRootFactory(request => ({ owner: request.authenticatedUserid }))
    page(config, '/me', (request, context) => [request.identity.name, context.owner], { isAuthenticated: true })
  })
  assert.deepEqual(await jsonOf(client.get('/me', as('ann'))), ['Ann', 7])
  assert.equal(asked, 1)
  assert.equal(await statusOf(client.get('/me')), 404)
})

test('an answer that is not there yet is an error, never a promise that looks like a yes', async () => {
  let checked = 0
  const client = await clientFor(config => {
    config.setSecurityPolicy({
      identity: async () => 'ann',
      permits: async (_request, _context, name) => name === 'view',
    })
    config.addTween(
      handler => async request => {
        assert.throws(() => request.authenticatedUserid, /await request\.authenticate\(\)/)
        await request.authenticate()
        assert.equal(request.authenticatedUserid, 'ann')
        checked++
        return handler(request)
      },
      { name: 'early' },
    )
    page(config, '/', async request => {
      assert.throws(() => request.hasPermission('edit'), /hasPermissionAsync/)
      return [await request.hasPermissionAsync('view'), await request.hasPermissionAsync('edit')]
    })
  })
  assert.deepEqual(await jsonOf(client.get('/')), [true, false])
  assert.equal(checked, 1)
})

test('Basic authentication, with an authorization policy of its own', async () => {
  class ReadOnly extends ACLAuthorizationPolicy {
    permits(context, principals, permission) {
      return permission !== 'edit' && super.permits(context, principals, permission)
    }
  }
  const client = await clientFor(
    config => {
      config.setAuthenticationPolicy(
        new BasicAuthAuthenticationPolicy((_, password) => (password === 'pa:ß' ? [] : null), { realm: 'Shop' }),
      )
      config.setAuthorizationPolicy(new ReadOnly())
      config.addForbiddenView(request =>
        request.isAuthenticated ? new HttpForbidden() : new HttpUnauthorized(undefined, { headers: forget(request) }),
      )
      for (const permission of ['comment', 'edit']) page(config, `/${permission}`, ok, { permission })
    },
    { rootFactory },
  )
  const login = text => ({ headers: { authorization: `Basic ${Buffer.from(text).toString('base64')}` } })
  assert.equal(await statusOf(client.get('/comment', login('ann:pa:ß'))), 200)
  assert.equal(await statusOf(client.get('/edit', login('ann:pa:ß'))), 403)
  for (const init of [{}, login('ann:wrong'), login('ann'), { headers: { authorization: 'Basic %%%' } }]) {
    const response = await client.get('/comment', { ...init, status: 401 })
    assert.match(response.headers.get('www-authenticate'), /^Basic realm="Shop"/)
  }
})

test('two policies conflict, and a wrong one is refused with its line', async () => {
  const twice = config => {
    config.setSecurityPolicy(byHeader)
    config.setSecurityPolicy({ ...byHeader })
  }
  await assert.rejects(appWith(twice), /permissions\.test\.js:\d+[^]*permissions\.test\.js:\d+/)
  await assert.rejects(
    appWith(config => config.setSecurityPolicy({ permit: ok })),
    /permissions\.test\.js:\d+: This is no security policy/,
  )
})

test('an ACL of the wrong shape is an error, which denies', async () => {
  for (const __acl__ of [[Allow, 'ann', 'view'], [['allow', 'ann', 'view']], [[Allow, 'ann']], async () => []]) {
    const resource = { __name__: 'page', __parent__: root, __acl__ }
    assert.throws(() => permits(resource, ['ann'], 'view'), /__acl__ on \/page must be a list/)
    const client = await clientFor(config => page(config, '/', () => 1, { permission: 'view' }), {
      securityPolicy: { identity: () => 'ann' },
      rootFactory: () => resource,
    })
    assert.equal(await statusOf(client.get('/')), 403)
  }
})
