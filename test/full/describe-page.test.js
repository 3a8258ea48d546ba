import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { chromium } from 'playwright-core'
import { AWKWARD, CONTACTS } from '../describe/support.js'
import { p, project } from '../support/p.js'

const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim()
const browser = await chromium.launch({ executablePath })
after(() => browser.close())

async function pageOf(source) {
  const cwd = project({ 'app.ts': source })
  assert.equal((await p(['describe', 'app.ts', '-o', 'api.html'], { cwd })).status, 0)
  return pathToFileURL(join(cwd, 'api.html')).href
}

async function visit(t, url, options) {
  const page = await browser.newPage(options)
  t.after(() => page.close())
  const troubles = []
  page.on('pageerror', error => troubles.push(error.message))
  await page.route(/^https?:/, route => (troubles.push(route.request().url()), route.abort()))
  await page.goto(url)
  return { page, troubles }
}

const contacts = await pageOf(CONTACTS)
const visibleIds = page => page.locator('.method:visible').evaluateAll(methods => methods.map(({ id }) => id))

test('the search narrows the page and its list, from the keyboard', async t => {
  const { page, troubles } = await visit(t, contacts)
  assert.equal((await visibleIds(page)).length, 8)
  await page.keyboard.press('/')
  await page.keyboard.type('NEWEST contact')
  assert.deepEqual(await visibleIds(page), ['get-contact'])
  assert.deepEqual(await page.locator('nav li:visible').allInnerTexts(), ['/contact\nGET'])
  assert.equal(await page.getByRole('status').innerText(), '1 of 8 match')
  await page.getByRole('searchbox').fill('zebra')
  assert.equal(await page.getByRole('status').innerText(), 'Nothing matches.')
  await page.keyboard.press('Escape')
  assert.equal((await visibleIds(page)).length, 8)
  assert.deepEqual(troubles, [])
})

test('every link has its target, even one that the search hides', async t => {
  const { page } = await visit(t, contacts)
  const broken = await page
    .locator('a[href^="#"]')
    .evaluateAll(links => links.filter(({ hash }) => !document.querySelector(hash)).length)
  assert.equal(broken, 0)
  await page.getByRole('searchbox').fill('deactivate')
  await page.locator('#post-contact-id-deactivate .body a').click()
  assert.equal(await page.locator(':target:visible').getAttribute('id'), 'delete-contact-id')
})

test('it fits a phone, follows the dark scheme, and reads without scripts', async t => {
  const { page } = await visit(t, contacts, { viewport: { width: 340, height: 700 }, colorScheme: 'dark' })
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340)
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), 'rgb(17, 21, 28)')
  const { page: still } = await visit(t, contacts, { javaScriptEnabled: false })
  assert.deepEqual(
    [await still.locator('.method:visible').count(), await still.locator('input:visible').count()],
    [8, 0],
  )
})

test('the search takes a path as a router spells it, or a URL that it answers', async t => {
  const { page } = await visit(t, contacts)
  for (const [typed, ids] of Object.entries({
    'contact/:id/deactivate': ['post-contact-id-deactivate'],
    'delete /contact/1': ['delete-contact-id', 'post-contact-id-deactivate'],
    'https://example.com/files/a/b.txt?x=1': ['get-files-path'],
    '/shelves/1': [],
  })) {
    await page.getByRole('searchbox').fill(typed)
    assert.deepEqual(await visibleIds(page), ids, typed)
  }
})

test('on a phone, a list leads to each route, and the search to its first match', async t => {
  const { page } = await visit(t, contacts, { viewport: { width: 340, height: 500 } })
  const isInView = id => page.locator(id).evaluate(element => Math.abs(element.getBoundingClientRect().top - 150) < 150)
  await page.getByRole('button', { name: 'Routes' }).click()
  await page.locator('nav a[href="#delete-contact-id"]').click()
  assert.deepEqual([await isInView('#delete-contact-id'), await page.locator('nav').isVisible()], [true, false])
  await page.getByRole('searchbox').fill('contact')
  assert.ok(await isInView('#endpoint-contact'))
})

test('a body is shown with its nested fields and an example', async t => {
  const { page } = await visit(
    t,
    await pageOf(`import Fastify from 'fastify'
const city = { type: 'string', examples: ['<b>Bath</b>'] }
const properties = { age: { type: 'integer', minimum: 18 }, homes: { type: 'array', items: { type: 'object', properties: { city } } } }
export const app = Fastify().post('/people', { schema: { body: { type: 'object', properties } } }, () => '')`),
  )
  assert.deepEqual(await page.locator('.method .name').allInnerTexts(), ['age', 'homes', 'homes[].city'])
  assert.deepEqual(JSON.parse(await page.locator('.example').innerText()), {
    age: 18,
    homes: [{ city: '<b>Bath</b>' }],
  })
})

test('a comment runs nothing and fetches nothing', async t => {
  const { page, troubles } = await visit(t, await pageOf(AWKWARD))
  assert.match(
    await page.locator('main').innerText(),
    /<script>window.ran = 1<\/script>[^]*<\/style><\/title><!-- no[^]*日本語/,
  )
  const protocols = await page.locator('a').evaluateAll(links => [...new Set(links.map(({ protocol }) => protocol))])
  assert.deepEqual([await page.evaluate(() => window.ran), protocols, troubles], [undefined, ['file:', 'https:'], []])
})
