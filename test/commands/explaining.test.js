import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ourApp } from '../support/apps.js'
import { p, pJson, project } from '../support/p.js'

const cwd = project({
  'dev.yaml': 'app: { use: ./app.js }\napp:explicit: { use: ./app.js, pyramid.tweens: [excview, timing] }\n',
  'app.js': ourApp(`const asJson = () => { throw new Error('ran') }, asPage = () => '', any = () => '', save = () => ''
  config.addRoute('book', '/books/{id}').addView(asJson, { requestMethod: 'GET', accept: 'application/json' })
  config.addView(asPage, { routeName: 'book', requestMethod: 'GET' })
  config.addRoute('again', '/books/{name}').addView(any)
  config.addRoute('orders', '/orders').addView(save, { requestMethod: ['POST', 'PUT'] })
  config.addTween(handler => handler, { name: 'timing' })`),
})

test('views lists every candidate with its place and predicates, and which answers', async () => {
  const { status, stdout } = await p(['views', '--header', 'Accept=text/html', 'dev.yaml', '/books/7'], { cwd })
  assert.match(
    stdout,
    /answers +asPage +app\.js:7\n[^]*id = "7"[^]*refused +asJson +app\.js:6\n[^]*failed: accept[^]*shadowed +any +app\.js:8/,
  )
  assert.equal(status, 0)
})

test('views exits 1 when nothing answers, and names the near misses', async () => {
  const misses = {
    '/orders': /another method: it takes POST, PUT, not GET/,
    '/books/7/': /a trailing slash: try \/books\/7$/,
    '/Books/7': /letter case: try \/books\/7$/,
    '/boks/7?q=1': /a typo: try \/books\/7$/,
    '/ordres': /a typo, and another method: try POST \/orders$/,
  }
  for (const [url, why] of Object.entries(misses)) {
    const { nearMisses } = await pJson(['views', 'dev.yaml', url], { cwd, status: 1 })
    assert.equal(nearMisses.length, 1, url)
    assert.match(nearMisses[0].why, why)
  }
  assert.deepEqual((await pJson(['views', 'dev.yaml', '/unlike/anything'], { cwd, status: 1 })).nearMisses, [])
})

test('tweens shows the chain from INGRESS to MAIN, and both chains when pyramid.tweens is set', async () => {
  assert.match(
    (await p(['tweens', 'dev.yaml'], { cwd })).stdout,
    /- +INGRESS\n0 +timing +tween +app\.js:10\n1 +excview +tween\n- +MAIN\n$/,
  )
  const { stdout } = await p(['tweens', 'dev.yaml#explicit'], { cwd })
  assert.match(stdout, /Explicit.*\(used\)[^]*0 +excview[^]*1 +timing[^]*Implicit.*\(not used\)[^]*0 +timing/)
  const { mode, chain, implicit } = await pJson(['tweens', '-n', 'explicit', 'dev.yaml'], { cwd })
  assert.deepEqual([mode, chain[0].name, implicit[0].name], ['explicit', 'excview', 'timing'])
})
