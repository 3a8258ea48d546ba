import { routesOf } from '../support/app-spec.js'

const ACTIONS = {
  throw: () => `throw new Error('broken on purpose')`,
  echo: () => `return { url: request.pathQs, address: request.clientAddress, body: await request.text() }`,
  stream: () => `return new HttpResponse(Readable.from(['one\\n', 'two\\n']))`,
  answer: name => `return { view: '${name}', ran: request.ran ?? [], params: request.matchdict }`,
}
const decorator = name =>
  `function ${name}(view) { return (request, context) => { (request.ran ??= []).push('${name}'); return view(request, context) } }`
const pattern = path => `/${path.map(({ text, param, rest }) => text ?? (param ? `{${param}}` : `*${rest}`)).join('/')}`

function routeLine({ name, method, path, middleware, does = 'answer' }) {
  const methods = method === 'ALL' ? '' : `requestMethod: '${method}'`
  const view = `async function ${name}(request) { ${ACTIONS[does](name)} }`
  const options = `{ renderer: 'json', decorator: [${middleware.map(decorator).join(', ')}] }`
  return `config.addRoute('${name}', '${pattern(path)}', { ${methods} }).addView(${view}, ${options}) // ${name}`
}

const source = items => [
  `import { createServer } from 'node:http'`,
  `import { Readable } from 'node:stream'`,
  `import { Configurator, HttpResponse } from 'pyramidion'`,
  'const config = new Configurator()',
  ...items
    .filter(({ type }) => type === 'middleware')
    .map(({ name }) => `config.addTween(handler => request => handler(request), { name: '${name}' }) // ${name}`),
  ...routesOf(items).map(routeLine),
  `createServer(await config.makeApp()).listen(process.env.PORT, '127.0.0.1')`,
]

export default [
  {
    name: 'Pyramidion',
    packages: 'current',
    entry: 'app.js',
    pattern,
    firstMatchWins: true,
    chainIsAppWide: true,
    files: items => ({ 'app.js': source(items).join('\n') }),
  },
]
