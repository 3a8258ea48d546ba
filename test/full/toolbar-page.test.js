// The pages of `p serve` in a browser. With TOOLBAR_PICTURE=docs/toolbar.png it also takes the manual's picture.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { after, test } from 'node:test'
import { chromium } from 'playwright-core'
import { get, serve } from '../serve/support.js'
import { project, write } from '../support/p.js'
import { driverProject } from './support/driver-project.js'
import { startPostgres } from './support/servers.js'

const browser = await chromium.launch({
  executablePath: execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
})
after(() => browser.close())

const SHOP = `const express = require('express')
const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL })
const app = express()
app.use(express.text())
app.get('/books', async function listBooks(req, res) {
  const { rows } = await pool.query('select * from books order by title')
  for (const book of rows)
    book.author = (await pool.query('select name from authors where id = $1', [book.author_id])).rows[0]
  await fetch(\`http://\${req.host}/rates\`)
  console.log('listed', rows.length, 'books')
  res.json(rows)
})
app.get('/rates', (req, res) => setTimeout(() => res.json({ EUR: 1 }), 15))
app.post('/notes', function addNote(req, res) {
  console.log(req.body)
  throw new Error(req.body)
})
app.listen(0)`
const MARKUP = '</script><img src=x onerror="document.title=1"><b>bold'

async function open(t, url, options) {
  const page = await browser.newPage(options)
  t.after(() => page.close())
  const troubles = []
  page.on('pageerror', error => troubles.push(error.message))
  page.on('console', message => message.text().includes('Security Policy') && troubles.push(message.text()))
  page.on('request', request => new URL(request.url()).origin === new URL(url).origin || troubles.push(request.url()))
  await page.goto(url)
  return { page, troubles }
}

const fitsWidth = page => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth && innerWidth <= 400)
const PHONE = { viewport: { width: 375, height: 700 }, isMobile: true }

test('the toolbar', async t => {
  const database = await startPostgres()
  database.run(`create table authors as select n id, 'Author ' || n as name from generate_series(1, 50) n;
    create table books as select n id, n author_id, 'Book ' || n title from generate_series(1, 50) n`)
  const env = { DATABASE_URL: database.url }
  const server = await serve(t, ['app.js', '--toolbar', '--host', '127.0.0.1'], {
    cwd: driverProject({ 'app.js': SHOP }),
    env,
  })
  t.after(database.stop)
  const [, url] = await server.waitFor(/Toolbar on (\S+)\n/)
  const { page, troubles } = await open(t, url, { viewport: { width: 1180, height: 560 } })
  const heading = text => page.getByRole('heading', { name: text }).waitFor()

  await t.test('shows requests as they arrive, with a loop flagged', async () => {
    await page.getByText('Requests to the app appear here.').waitFor()
    for (const path of ['/books', '/missing', '/books']) await get(server.url + path)
    await page.locator('#list a').nth(4).waitFor()
    await page.getByRole('link', { name: 'GET /books' }).first().click()
    await heading('GET /books')
    assert.match(await page.locator('tr.repeated').innerText(), /from authors where id = \$1 50 times\s+app\.js:8/)
    assert.equal(await page.locator('tr.repeated i').count(), 50)
    assert.match(await page.locator('#detail').innerText(), /listed 50 books[^]*p request --trace app\.js http/)
    if (process.env.TOOLBAR_PICTURE) await page.screenshot({ path: process.env.TOOLBAR_PICTURE })
  })

  await t.test('is usable by keyboard, and all that it shows stays text', async () => {
    const headers = { 'content-type': 'text/plain', 'x-note': MARKUP }
    await get(`${server.url}/notes`, { method: 'POST', headers, body: MARKUP })
    await page.locator('#list a').nth(5).waitFor()
    for (const key of ['ArrowUp', 'k']) await page.keyboard.press(key)
    await heading('POST /notes')
    const text = await page.locator('#detail').innerText()
    assert.ok(text.split(MARKUP).length > 4)
    assert.match(text, /> 16 \| +throw new Error/)
    assert.equal(await page.locator('img').count(), 0)
    await page.getByRole('link', { name: 'Routes' }).press('Enter')
    await page.getByText('3 of 3 routes').waitFor()
    await page.keyboard.type('/post note')
    assert.match(await page.locator('#routes').innerText(), /1 of 3 routes[^]*addNote/)
    assert.deepEqual(troubles, [])
  })

  await t.test('follows a dark theme, and fits a phone', async t => {
    const phone = (await open(t, url, { ...PHONE, colorScheme: 'dark' })).page
    await phone.getByRole('heading', { name: 'POST /notes' }).waitFor()
    assert.equal(await phone.evaluate(() => getComputedStyle(document.body).backgroundColor), 'rgb(20, 23, 28)')
    assert.ok(await fitsWidth(phone))
    if (process.env.PHONE_PICTURE) await phone.screenshot({ path: process.env.PHONE_PICTURE, fullPage: true })
  })
})

test('the error page of --reload fits a phone, hides secrets, and goes away after a repair', async t => {
  const cwd = project({
    'app.js': `throw new Error('cannot connect with ' + process.env.DB_PASSWORD + ' ${'x'.repeat(200)}')`,
  })
  const server = await serve(t, ['app.js', '--reload', '--port', '0'], { cwd, env: { DB_PASSWORD: 'made-up-word' } })
  const { page } = await open(t, server.url, PHONE)
  assert.match(await page.locator('pre').innerText(), /cannot connect with \*{8}/)
  assert.ok(await fitsWidth(page))
  write(cwd, { 'app.js': "import http from 'node:http'\nhttp.createServer((req, res) => res.end('mended')).listen(0)" })
  await page.getByText('mended').waitFor()
})
