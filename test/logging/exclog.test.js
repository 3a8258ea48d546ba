import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { Configurator, bootstrap, getLogger } from 'pyramidion'
import { includeme } from 'pyramidion/exclog'
import { project } from '../support/p.js'

const records = []
getLogger('exc_logger').addHandler({ emit: record => records.push(record) })
getLogger('pyramidion').addHandler({ emit() {} })

const folder = project({
  'app.js': `
    import { Configurator, HttpNotFound, HttpResponse } from 'pyramidion'
    export class Busy extends Error {}
    export const describe = request => 'for ' + request.matchdict.kind
    const errors = { type: TypeError, range: RangeError, syntax: SyntaxError, missing: HttpNotFound, busy: Busy, uri: URIError }
    export function main(settings) {
      const config = new Configurator({ settings })
      config.addRoute('fail', '/{kind}').addView(request => { throw new errors[request.matchdict.kind]('boom') })
      config.addExceptionView(() => new HttpResponse('sorry', { status: 500 }), { context: RangeError })
      config.addExceptionView(() => new HttpResponse('bad', { status: 400 }), { context: SyntaxError })
      return config.makeApp()
    }`,
  'dev.ini': `
[app:main]
use = ./app.js
pyramid.includes = pyramidion/exclog
exclog.ignore = URIError ./app.js#Busy

[app:detailed]
use = main
exclog.extra_info = true
exclog.get_message = ./app.js#describe`,
})

test('logs what is uncaught or becomes a 5xx, and nothing else', async t => {
  const env = await bootstrap(join(folder, 'dev.ini'))
  t.after(env.closer)
  const statuses = []
  for (const kind of ['type?a=1', 'range', 'syntax', 'missing', 'busy', 'uri'])
    statuses.push((await env.fetch(`/${kind}`)).status)
  assert.deepEqual(statuses, [500, 500, 400, 404, 500, 500])
  assert.deepEqual(
    records.splice(0).map(({ levelname, message, error }) => [levelname, message, error.name]),
    [
      ['ERROR', 'GET http://localhost/type?a=1', 'TypeError'],
      ['ERROR', 'GET http://localhost/range', 'RangeError'],
    ],
  )
})

test('extra_info adds the request, less its credentials', async t => {
  const env = await bootstrap(join(folder, 'dev.ini#detailed'))
  t.after(env.closer)
  await env.fetch('/type', { headers: { cookie: 'id=s3cret', authorization: 'Bearer s3cret', 'user-agent': 'probe' } })
  const [{ message }] = records.splice(0)
  assert.match(message, /^for type \{ client: '127.0.0.1', route: 'fail', .*'user-agent': 'probe'/)
  assert.doesNotMatch(message, /s3cret/)
})

test('it can be included in code, and logs a thrown value that is no Error', async () => {
  const config = new Configurator()
  await config.include(includeme)
  config.addRoute('fail', '/').addView(() => Promise.reject('just text'))
  await (await config.makeApp()).fetch('/')
  assert.match(records.splice(0)[0].message, /^GET http:\/\/localhost\/.*just text/)
})
