import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { chromium } from 'playwright-core'
import { copyOf, serve } from '../pyramid/sites/support.js'

test('in Chromium, an editor logs in, writes a page, meets another edit and logs out', async t => {
  const server = await serve(t, copyOf('wiki'), ['dev.yaml'])
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' })
  t.after(() => browser.close())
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
