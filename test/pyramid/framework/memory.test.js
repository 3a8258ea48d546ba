import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { HttpResponse, NewRequest, SignedCookieSessionFactory } from 'pyramidion'
import { appWith, serve } from './apps.js'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

const views = {
  json: request => request.matchdict,
  session: request => request.session.set('id', request.matchdict.id),
  body: request => request.json(),
  stream: request => new HttpResponse(['aborted: ', String(request.signal.aborted)]),
  error: () => Promise.reject(new Error('expected')),
}

test('no request is kept once it is answered, though its connection stays open', async t => {
  const requests = []
  const app = await appWith(async config => {
    await config.include('pyramidion/current')
    config.setSecurityPolicy({ identity: async () => 'ann' }).setSessionFactory(SignedCookieSessionFactory('a secret'))
    config.addSubscriber(({ request }) => requests.push(new WeakRef(request)), NewRequest)
    for (const [name, view] of Object.entries(views)) config.addRoute(name, `/${name}/{id}`, { view, renderer: 'json' })
    config.addExceptionView({ renderer: 'json' })
  })
  const { raw } = await serve(t, app)
  const paths = [...Object.keys(views), 'missing'].flatMap(name =>
    Array.from({ length: 50 }, (_, id) => `/${name}/${id}`),
  )
  const socket = raw(
    paths.map(path => `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n{}`).join(''),
  )
  let received = ''
  await new Promise(resolve =>
    socket.on('data', text => (received += text).match(/HTTP\/1\.1 \d+/g)?.length === paths.length && resolve()),
  )
  await nextTurn()
  collectGarbage()
  assert.equal(requests.length, paths.length)
  // The connection's timer holds on to the context of the last.
  assert.ok(requests.filter(request => request.deref()).length <= 2)
})
