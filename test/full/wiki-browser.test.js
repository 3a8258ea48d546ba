import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { chromium } from 'playwright-core'
import { copyOf, serve } from '../pyramid/sites/support.js'

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' })
after(() => browser.close())

test('in Chromium, an editor logs in, writes a page, meets another edit and logs out', async t => {
  const server = await serve(t, copyOf('wiki'), ['dev.yaml'])
  const context = await browser.newContext({ viewport: { width: 900, height: 640 } })
  const page = await context.newPage()
  const surprises = []
  page.on('dialog', dialog => (surprises.push(dialog.message()), dialog.dismiss()))
  page.on('pageerror', error => surprises.push(error.message))
  const press = (name, on = page) => on.getByRole('button', { name }).click()
  async function reaches(title) {
    await page.getByRole('heading', { name: title, exact: true }).waitFor()
    await page.waitForLoadState()
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${title}.png`) })
  }

  await page.goto(server.url)
  await reaches('FrontPage')
  assert.equal(
    await page.locator('nav').evaluate(nav => getComputedStyle(nav).display),
    'flex',
    'the stylesheet applies',
  )

  await page.getByRole('link', { name: 'SandBox' }).click()
  await reaches('Log in')
  await page.getByLabel('Name').fill('editor')
  await page.getByLabel('Password').fill('editor')
  await press('Log in')
  await reaches('Adding SandBox')

  const text = '\n</textarea><script>alert("run")</script> & <img src=x onerror=alert(1)>\n\n- Grüße, see FrontPage'
  await page.getByLabel('Text').fill(text)
  await press('Save')
  await reaches('SandBox')
  assert.match(
    await page.locator('article').innerText(),
    /<\/textarea><script>alert\("run"\)<\/script> & <img[^]*Grüße, see FrontPage/,
  )
  assert.equal(await page.getByRole('status').innerText(), 'SandBox is saved.')

  await page.getByRole('link', { name: 'Edit' }).click()
  assert.equal(await page.getByLabel('Text').inputValue(), text)
  const other = await context.newPage()
  await other.goto(page.url())
  await other.getByLabel('Text').fill('The other tab was quicker.')
  await press('Save', other)
  await other.getByRole('status').waitFor()
  await page.getByLabel('Text').fill('My slower edit.')
  await press('Save')
  assert.match(await page.getByRole('alert').innerText(), /Not saved yet[^]*The other tab was quicker/)
  await reaches('Editing SandBox')
  assert.equal(await page.getByLabel('Text').inputValue(), 'My slower edit.')
  await press('Save')
  assert.equal(await page.locator('article').innerText(), 'My slower edit.')

  await page.getByRole('link', { name: 'All pages' }).click()
  await reaches('All pages')
  await press('Log out')
  await page.getByRole('link', { name: 'Log in' }).waitFor()
  assert.equal((await page.goto(`${server.url}/SandBox/edit_page`)).status(), 403)
  assert.deepEqual(surprises, [])
  await server.waitFor(/"POST \/add_page\/SandBox HTTP\/1\.1" 303/)
})

test('in Chromium, no text is lost', async t => {
  const { url } = await serve(t, copyOf('wiki'), ['dev.yaml'])
  const press = (page, name) => page.getByRole('button', { name }).click()
  const article = page => page.locator('article').innerText()
  async function logIn(page, password = 'editor') {
    await page.getByLabel('Name').fill('editor')
    await page.getByLabel('Password').fill(password)
    await press(page, 'Log in')
  }
  async function write(page, text) {
    await page.goto(`${url}/FrontPage`)
    await page.getByRole('link', { name: 'Edit' }).click()
    await page.getByLabel('Text').fill(text)
  }
  const [ann, bo] = [await browser.newPage(), await browser.newPage()]
  for (const page of [ann, bo]) {
    await page.goto(`${url}/login`)
    await logIn(page)
    await article(page)
  }

  await t.test('to someone who goes Back to a form and saves it again', async () => {
    for (const [page, text] of [
      [ann, 'By Ann'],
      [bo, 'By Bo'],
    ]) {
      await write(page, text)
      await press(page, 'Save')
      assert.equal(await article(page), text)
    }
    await (await ann.context().newCDPSession(ann)).send('Network.clearBrowserCache')
    await ann.goBack()
    await ann.waitForFunction("document.querySelector('textarea').value === 'By Ann'")
    await press(ann, 'Save')
    assert.match(await ann.getByRole('alert').innerText(), /Not saved yet[^]*By Bo/)
  })

  await t.test('to a double click', async () => {
    await write(bo, 'Clicked twice')
    await bo.getByRole('button', { name: 'Save' }).dblclick({ delay: 10 })
    assert.equal(await article(bo), 'Clicked twice')
  })

  await t.test('to a session that has ended', async () => {
    await write(bo, 'After the session')
    await bo.context().clearCookies({ name: 'session' })
    await press(bo, 'Save')
    await press(bo, 'Save this text')
    assert.equal(await article(bo), 'After the session')
  })

  await t.test('to a login that has ended, and a mistyped password', async () => {
    await write(bo, 'One "line"\n\nand <another>')
    await bo.context().clearCookies({ name: 'auth_tkt' })
    await press(bo, 'Save')
    await logIn(bo, 'mistyped')
    await bo.getByText('do not match').waitFor()
    await logIn(bo)
    assert.equal(await article(bo), 'One "line"\n\nand <another>')
  })

  await t.test('to the end of both', async () => {
    await write(bo, 'After a week')
    await bo.context().clearCookies()
    await press(bo, 'Save')
    await logIn(bo)
    assert.equal(await article(bo), 'After a week')
  })
})

test('in Chromium, the XML site names the file and line of a broken template', async t => {
  const folder = copyOf('xml-site')
  const { url } = await serve(t, folder, ['dev.yaml'])
  const page = await browser.newPage()
  const stylesheet = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:template match="/|*"><xsl:value-of select="a[" /></xsl:template></xsl:stylesheet>`
  for (const [path, file, text] of [
    ['/', 'default.pt', '<p>\n${nowhere.name}</p>'],
    ['/outline', 'outline.pt', '<p>\n<b tal:contnet="1" /></p>'],
    ['/xsltview.html', 'xsltview.xsl', stylesheet],
  ]) {
    writeFileSync(join(folder, 'src/templates', file), text)
    assert.equal((await page.goto(url + path)).status(), 500)
    assert.match(await page.locator('h1').first().innerText(), new RegExp(`src/templates/${file}:2: `))
  }
})
