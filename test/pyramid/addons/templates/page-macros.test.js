import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { getRenderer } from 'pyramidion/templates'
import { site } from './support.js'

const { app, folder, render, renderSource } = await site({
  'parts/layout.pt':
    '<html metal:define-macro="page" tal:define="inner 1"><h1 metal:define-slot="head">${title}</h1><p metal:define-slot="body">empty</p></html>',
  'parts/section.pt':
    '<x metal:define-macro="page" metal:extend-macro="load: layout.pt"><main metal:fill-slot="body"><i metal:define-slot="text"/></main></x>',
  'parts/rows.pt': '<table><tr metal:define-macro="row">${n}</tr></table>',
  'parts/setter.pt': '<tal:x define="global found 7"/>',
})

test('a macro from another file has its slots filled, or keeps their content', async () => {
  const page =
    '<x tal:define="layout load: parts/layout.pt" metal:use-macro="layout.macros.page">gone<div><b metal:fill-slot="body">${inner}</b></div></x>'
  assert.equal(await renderSource(page, { title: '<T>' }), '<html><h1>&lt;T&gt;</h1><b>1</b></html>')
})

test('a macro sees the variables of the place that uses it', async () => {
  const page = `<tal:x repeat="title ['a', 'b']"><x metal:use-macro="load: parts/\${name}.pt"/></tal:x>`
  assert.equal(
    await renderSource(page, { name: 'layout' }),
    '<html><h1>a</h1><p>empty</p></html><html><h1>b</h1><p>empty</p></html>',
  )
})

test('an extended macro offers its own slots and those it left unfilled', async () => {
  const page =
    '<x metal:use-macro="load: parts/section.pt"><u metal:fill-slot="text">t</u><h2 metal:fill-slot="head">h</h2></x>'
  assert.equal(await renderSource(page), '<html><h2>h</h2><main><u>t</u></main></html>')
})

test('a macro may use itself', async () => {
  const page =
    '<b metal:define-macro="count">${n}<x tal:condition="n" tal:omit-tag=""><x tal:define="n n - 1" metal:use-macro="macros.count"/></x></b>'
  assert.equal(await renderSource(page, { n: 2 }), '<b>2<b>1<b>0</b></b></b>')
})

test('a global that a macro defines is seen after it', async () => {
  assert.equal(await renderSource('<x metal:use-macro="load: parts/setter.pt"/>${found}'), '7')
})

test('a view can hand a template to another, awaited or not', async () => {
  const main = getRenderer(join(folder, 'parts/layout.pt'), { registry: app.registry })
  const expected = '<html><h1>T</h1><p>empty</p></html>'
  assert.equal(await renderSource(`<x metal:use-macro="main.macros['page']"/>`, { main, title: 'T' }), expected)
  assert.equal(
    await renderSource('<x metal:use-macro="main"/>', { main: (await main).implementation(), title: 'T' }),
    expected,
  )
})

test('file#name is one macro, as a renderer or after load:', async () => {
  for (const name of ['parts/rows.pt#row', 'parts/rows#row.pt'])
    assert.equal(await render(name, { n: 1 }), '<tr>1</tr>')
  assert.equal(await renderSource('<x metal:use-macro="load: parts/rows.pt#row"/>', { n: 2 }), '<tr>2</tr>')
  await assert.rejects(render('parts/rows.pt#rov'), /has no macro "rov"\.\nDid you mean "row"/)
})

test('an error inside a macro names the file of the macro', async () => {
  await assert.rejects(
    renderSource('\n\n<x metal:use-macro="load: parts/layout.pt"/>'),
    /layout\.pt:1: title is not defined \(in: title/,
  )
})
