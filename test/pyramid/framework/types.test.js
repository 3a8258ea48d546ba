// Compiles a user's code against the declarations that the package ships.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { node, project, repo } from '../../support/p.js'

// Read before the add-ons, which augment the same interfaces.
const augmentations = `import 'pyramidion'
declare module 'pyramidion' {
  interface Configurator { addPage(name: string): void }
  interface HttpRequest { readonly user: { name: string } }
  interface Registry { pool: number }
  interface Settings { 'shop.size'?: number }
  interface ViewOptions { day?: string }
  interface RouteOptions { integer?: string }
}`

const app = `import { createServer } from 'node:http'
import { Configurator, HttpFound, HttpResponse, NewRequest, createMarker, not, subscriber, viewConfig, viewDefaults } from 'pyramidion'
import { HttpRequest, type ParamsOf, type Settings } from 'pyramidion'
import 'pyramidion/input'
import { includeme as templates } from 'pyramidion/templates'
import 'pyramidion/zcml'

type Same<A, B> = [A, B] extends [B, A] ? true : false
export const typed: Same<ParamsOf<'/{y:\\\\d{4}-\\\\p{L}}/{slug}.{ext:.*}/*rest'>, { y: string; slug: string; ext: string; rest: string[] }> = true
export const colons: Same<ParamsOf<'/:id/x/:tab'>, { id: string; tab: string }> = true

class ShopRequest extends HttpRequest { get greeting() { return this.user.name + this.input.a + this.routePath('one') } }
class Page { title = '' }
const Named = createMarker<{ name: string }>('Named')
const plain = (request: HttpRequest) => new HttpResponse(request.user.name + request.registry.pool)

@viewDefaults({ renderer: 'json' })
export class Books {
  constructor(readonly request: HttpRequest) {}
  @viewConfig({ name: 'list', day: 'mon' })
  list() { return [] }
}
export const home = viewConfig({ name: 'home' }, request => request.url)
export const title = viewConfig({ context: Page }, (_, page) => page.title)
// @ts-expect-error: the context is a Page
export const wrong = viewConfig({ context: Page }, (_, page) => page.titel)
export const stamp = subscriber(NewRequest)(event => event.request.url)

export async function main(settings: Settings) {
  const config = new Configurator({ settings, rootFactory: () => new Page() })
  config.addRoute('user', '/users/{id:\\\\d+}/*rest', { integer: 'id' })
    .addView(request => [request.matchdict.id.length, request.matchdict.rest.join(), request.user.name, request.input], { renderer: 'json' })
    .addView(plain, { requestMethod: not(['GET', 'PUT']) })
    .addView(Books, { attr: 'list' })
    // @ts-expect-error: the pattern has no such parameter
    .addView(request => request.matchdict.di)
  config.addRoute('one', '/{id}', { view: request => request.matchdict.id, factory: request => request.matchdict.id })
  config.addView((request, page) => page.title + request.routePath('one'), { context: Page })
  // @ts-expect-error: the marker's type has no title
  config.addView((_, named) => named.title, { context: Named })
  // @ts-expect-error: no such option
  config.addView(plain, { requestMetod: 'GET' })
  // @ts-expect-error: the setting is a number
  config.registry.settings['shop.size']?.trim()
  config.addExceptionView((_, error) => error.message).addNotFoundView(() => new HttpFound('/'), { appendSlash: true })
  config.addForbiddenView((_, error) => error.result?.reason.length)
  config.addResponseAdapter(text => new HttpResponse(text), String)
  config.addResponseAdapter(status => new HttpFound({ location: '/', status }), Number)
  config.addResponseAdapter(page => new HttpResponse(page.title), Page)
  config.addSubscriber(({ request }) => request.user.name, NewRequest)
  config.addTween(handler => async request => (await handler(request)).setCookie('a', request.user.name))
  config.setRequestFactory(ShopRequest)
  plain(new HttpRequest('/'))
  config.addRequestMethod('user', request => request.cookies.user, { reify: true })
  config.addDirective('addPage', (inner, name: string) => inner.addView({ name, renderer: 'json' }))
  await config.include(inner => [inner.addPage('about'), inner.loadZcml()])
  await config.include((inner: Configurator) => inner.addView(plain).addPage('help'))
  await config.include(templates)
  config.addTemplateEngine('.html', '.jinja2')
  createServer(await config.makeApp())
}
`

test('the types catch mistakes, and can be augmented', async () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    typeRoots: [join(repo, 'node_modules/@types')],
  }
  const cwd = project({
    'app.ts': app,
    'augmentations.ts': augmentations,
    'tsconfig.json': { compilerOptions, files: ['augmentations.ts', 'app.ts'] },
    'node_modules/pyramidion/package.json': readFileSync(join(repo, 'package.json')),
  })
  const tsc = join(repo, 'node_modules/typescript/bin/tsc')
  await node([tsc, '--noCheck', '--outDir', join(cwd, 'node_modules/pyramidion/dist/types')])
  const { status, stdout } = await node([tsc], { cwd })
  assert.equal(status, 0, stdout)
})
