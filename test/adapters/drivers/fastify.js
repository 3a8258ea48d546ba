import { routesOf, spell } from '../support/app-spec.js'

const ACTIONS = {
  throw: () => `throw new Error('broken on purpose')`,
  echo: () => `return { url: request.raw.url, address: request.ip, body: request.body ?? '' }`,
  stream: () => `return Readable.from(['one\\n', 'two\\n'])`,
  answer: name => `return { view: '${name}', ran: request.raw.ran ?? [], params: request.params }`,
}
const hook = name => `async function ${name}(request) { (request.raw.ran ??= []).push('${name}') }`
const pattern = path => spell(path, () => '*')

/** A hook wraps its whole scope, so what follows a middleware gets a scope of its own. */
function lines([item, ...rest]) {
  if (!item) return []
  if (item.type === 'middleware') {
    return [
      'app.register(async app => {',
      `app.addHook('onRequest', ${hook(item.name)}) // ${item.name}`,
      ...lines(rest),
      '})',
    ]
  }
  if (item.type === 'group') {
    const options = item.prefix.length > 0 ? `{ prefix: '${pattern(item.prefix)}' }` : '{}'
    return ['app.register(async app => {', ...lines(item.items), `}, ${options})`, ...lines(rest)]
  }
  const options = `{ preHandler: [${item.middleware.map(hook).join(', ')}], prefixTrailingSlash: 'no-slash' }`
  const handler = `async function ${item.name}(request) { ${ACTIONS[item.does ?? 'answer'](item.name)} }`
  return [
    `app.${item.method.toLowerCase()}('${pattern(item.path)}', ${options}, ${handler}) // ${item.name}`,
    ...lines(rest),
  ]
}

/** The router refuses two routes for one method whose paths differ only in the names of their parameters. */
export function hasNoTwins(items) {
  const routes = routesOf(items).map(({ method, path }) => ({ method, path: pattern(path).replace(/:\w+/g, ':') }))
  const clash = (a, b) => a.path === b.path && (a.method === b.method || [a.method, b.method].includes('ALL'))
  return routes.every((route, index) => !routes.slice(0, index).some(earlier => clash(route, earlier)))
}

const source = items => [
  `import { Readable } from 'node:stream'`,
  `import Fastify from 'fastify'`,
  'const app = Fastify()',
  ...lines(items),
  `await app.listen({ port: Number(process.env.PORT ?? 0), host: '127.0.0.1' })`,
]

const driver = (name, packages) => ({
  name,
  packages,
  entry: 'app.js',
  pattern,
  firstMatchWins: false,
  accepts: hasNoTwins,
  files: items => ({ 'app.js': source(items).join('\n') }),
})

export default [driver('Fastify 4', 'older'), driver('Fastify 5', 'current')]
