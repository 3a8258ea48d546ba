import assert from 'node:assert/strict'
import { cpSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { BeforeRender } from 'pyramidion'
import { node, p, project, repo, write } from '../../../support/p.js'
import { site } from './support.js'

const app = (body, imports = '') => `import { Configurator } from 'pyramidion'
${imports}
export async function main(settings) {
  const config = new Configurator({ settings })
  ${body}
  return config.makeApp()
}`

test('every engine sees request, context, view, and what BeforeRender adds', async () => {
  const files = {
    'a.pt': '${request.path} ${context.kind} ${view.label} ${added} ${own}',
    'a.txt': '${request.path} ${context.kind} ${view.label} ${added} ${own}',
    'a.jinja2': '{{ request.path }} {{ context.kind }} {{ view.label }} {{ added }} {{ own }}',
    'a.eta': '<%= request.path %> <%= context.kind %> <%= it.view.label %> <%= added %> <%= own %>',
  }
  class Page {
    label = 'page'
    show() {
      return { own: Promise.resolve('é') }
    }
  }
  const configure = (config, folder) => {
    config.setRootFactory(() => ({ kind: 'root' }))
    config.addSubscriber(event => (event.added = 'more'), BeforeRender)
    for (const name of Object.keys(files)) config.addView(Page, { name, attr: 'show', renderer: join(folder, name) })
  }
  const { get } = await site(files, { configure })
  for (const name of Object.keys(files)) {
    const response = await get(`/${name}`)
    assert.equal(await response.text(), `/${name} root page more é`)
    assert.equal(response.headers.get('content-type'), `text/${name === 'a.txt' ? 'plain' : 'html'}; charset=utf-8`)
  }
})

test("the view's status and content type are kept", async () => {
  const view = request => void Object.assign(request.response, { status: 201, contentType: 'image/svg+xml' })
  const { get } = await site(
    { 'a.pt': '<svg/>' },
    { configure: (config, folder) => config.addView(view, { renderer: join(folder, 'a.pt') }) },
  )
  const response = await get('/')
  assert.deepEqual([response.status, response.headers.get('content-type')], [201, 'image/svg+xml; charset=utf-8'])
})

const layouts = {
  '.pt': ['<x metal:use-macro="load: base.pt"/>', 'base.pt'],
  '.jinja2': ['{% extends "base.jinja2" %}', 'base.jinja2'],
  '.eta': ['<% layout("base") %>', 'base.eta'],
}

for (const [extension, [page, base]] of Object.entries(layouts)) {
  test(`${extension}: an edit to a template or its layout shows with pyramid.reload_templates, and only then`, async () => {
    for (const reload of [true, false]) {
      const { folder, render } = await site(
        { [`a${extension}`]: page, [base]: 'one' },
        { settings: { 'pyramid.reload_templates': reload } },
      )
      assert.equal(await render(`a${extension}`), 'one')
      write(folder, { [base]: 'second' })
      assert.equal(await render(`a${extension}`), reload ? 'second' : 'one')
      write(folder, { [base]: '${ {{ <%' })
      if (reload) await assert.rejects(render(`a${extension}`), { name: 'TemplateError' })
      write(folder, { [`a${extension}`]: 'third' })
      assert.equal(await render(`a${extension}`), reload ? 'third' : 'one')
    }
  })

  test(`${extension}: a layout is found in a search folder or a package, and can be overridden`, async () => {
    const files = {
      [`a${extension}`]: page,
      [`b${extension}`]: page.replace('base', 'theme:base'),
      [`c${extension}`]: page.replace('base', 'theme:old/base'),
      [`shared/${base}`]: 'searched',
      [`mine/${base}`]: 'overridden',
      'node_modules/theme/package.json': { name: 'theme' },
      [`node_modules/theme/${base}`]: 'packaged',
      [`node_modules/theme/old/${base}`]: 'replaced',
    }
    const { render } = await site(files, {
      settings: folder => ({ templates: { directories: [join(folder, 'shared')] } }),
      configure: (config, folder) => config.overrideAsset(join(folder, 'node_modules/theme/old'), join(folder, 'mine')),
    })
    assert.deepEqual(await Promise.all(['a', 'b', 'c'].map(name => render(name + extension))), [
      'searched',
      'packaged',
      'overridden',
    ])
  })
}

test('a template saved with a BOM, CRLF or as UTF-16 reads like a clean one', async () => {
  const source = '\ufeff<p\r\n tal:content="1">x</p>\r\né'
  const { render } = await site({ 'a.pt': source, 'b.pt': Buffer.from(source, 'utf16le') })
  assert.deepEqual([await render('a.pt'), await render('b.pt')], ['<p>1</p>\né', '<p>1</p>\né'])
})

test('another extension, and another engine that loads on first need and compiles once', async () => {
  const calls = []
  const configure = config => {
    config.addTemplateEngine('.html', '.jinja2')
    config.addTemplateEngine('.up', () => {
      calls.push('load')
      return { compile: source => (calls.push('compile'), values => source.toUpperCase() + values.n) }
    })
  }
  const { render } = await site({ 'a.html': '{{ n }}', 'a.up': 'x' }, { configure })
  assert.deepEqual([await render('a.html', { n: '<' }), calls.length], ['&lt;', 0])
  assert.deepEqual(
    [await render('a.up', { n: 1 }), await render('a.up', { n: 2 }), calls],
    ['X1', 'X2', ['load', 'compile']],
  )
})

test('names are relative to the file that holds them, and an unused engine is not loaded', async () => {
  const cwd = project({
    'conf/dev.yaml':
      'app: { use: ../src/app.js, pyramid.includes: [pyramidion/templates], templates.directories: ../shared }',
    'shared/found.txt': 'searched',
    'src/app.js': app('config.addView(view)', "import { view } from './views/view.js'"),
    'src/views/view.js': `import { createRequire } from 'node:module'
      import { render, renderToResponse } from 'pyramidion/templates'
      export async function view(request) {
        const inner = await render('found.txt', {}, { request })
        const loaded = Object.keys(createRequire(import.meta.url).cache).filter(file => /saxon|xmldom/.test(file))
        return renderToResponse('templates/a.pt', { inner, loaded }, { request })
      }`,
    'src/views/templates/a.pt': '${inner} ${request.path} ${loaded.length}',
  })
  const { stdout, stderr } = await p(['request', 'conf/dev.yaml', '/'], { cwd })
  assert.equal(stdout.trim(), 'searched / 0', stderr)
})

test('a missing template stops the app from starting, and the message says where it was named', async () => {
  const cwd = project({
    'app.js': app("config.include('pyramidion/templates'); config.addView(() => ({}), { renderer: 'hoem.pt' })"),
    'home.pt': '',
  })
  const { status, stderr } = await p(['routes', 'app.js'], { cwd })
  assert.notEqual(status, 0)
  assert.match(stderr, /app\.js:5: There is no template "hoem\.pt"[^]*Did you mean "home\.pt"/)
})

test('without saxon-js, an XSLT template says how to get it', async () => {
  const source = app("config.include('pyramidion/templates'); config.addView(() => ({}), { renderer: 'a.xsl' })")
  const cwd = project({ 'app.js': source, 'a.xsl': '' }, { packages: 'none' })
  for (const name of ['package.json', 'bin', 'dist'])
    cpSync(join(repo, name), join(cwd, 'node_modules/pyramidion', name), { recursive: true })
  for (const name of readdirSync(join(repo, 'node_modules'))) {
    if (name !== 'saxon-js') symlinkSync(join(repo, 'node_modules', name), join(cwd, 'node_modules', name), 'junction')
  }
  const { stderr } = await node(['node_modules/pyramidion/bin/p.js', 'routes', 'app.js'], { cwd })
  assert.match(stderr, /app\.js:5: .*saxon-js[^]*npm install saxon-js/)
})
