import { spell } from '../support/app-spec.js'

const TSCONFIG = { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } }
const DECORATORS = { GET: 'Get', POST: 'Post', PUT: 'Put', PATCH: 'Patch', DELETE: 'Delete', HEAD: 'Head', ALL: 'All' }
const ACTIONS = {
  throw: () => `throw new Error('broken on purpose')`,
  echo: () => `return { url: request.originalUrl, address: request.ip, body: await text(request.req ?? request) }`,
  stream: () => `return Readable.from(['one\\n', 'two\\n'])`,
  answer: name => `return { view: '${name}', ran: request.ran ?? [], params }`,
}

function driver(framework) {
  const isExpress = framework === 'Express'
  const pattern = path => spell(path, name => (isExpress ? '*' : `:${name}(.*)`))
  const prefixOf = path => (path.length > 0 ? pattern(path) : '')
  const middleware = name =>
    isExpress
      ? `function ${name}(request, response, next) { (request.ran ??= []).push('${name}'); next() }`
      : `function ${name}({ request }, next) { (request.ran ??= []).push('${name}'); return next() }`

  /** A controller for each route keeps them in the order written. A group is a prefix, with its middleware on the class. */
  function controllers(items, prefix, inherited) {
    const before = [...inherited]
    return items.flatMap(item => {
      if (item.type === 'group') return controllers(item.items, [...prefix, ...item.prefix], before)
      if (item.type === 'middleware') {
        if (prefix.length > 0) return (before.push(item.name), middleware(item.name))
        return [
          `@Middleware({ type: 'before' }) // ${item.name}`,
          `class ${item.name} { use = ${middleware(item.name)} }`,
          `middlewares.push(${item.name})`,
        ]
      }
      const path = item.path.length > 0 || prefix.length === 0 ? pattern(item.path) : ''
      const verb = DECORATORS[item.method] ? `${DECORATORS[item.method]}(` : `Method('${item.method.toLowerCase()}', `
      return [
        ...item.middleware.map(middleware),
        `@JsonController('${prefixOf(prefix)}') @UseBefore(${before.join(', ')}) class Of_${item.name} {`,
        `  @${verb}'${path}') @UseBefore(${item.middleware.join(', ')}) // ${item.name}`,
        `  async ${item.name}(@Req() request: any, @Params() params: any) { ${ACTIONS[item.does ?? 'answer'](item.name)} }`,
        '}',
        `controllers.push(Of_${item.name})`,
      ]
    })
  }

  const source = items => [
    `import 'reflect-metadata'`,
    `import { Readable } from 'node:stream'`,
    `import { text } from 'node:stream/consumers'`,
    `import { ${Object.values(DECORATORS).join(', ')}, JsonController, Method, Middleware, Params, Req, UseBefore, create${framework}Server } from 'routing-controllers'`,
    'const [controllers, middlewares] = [[], []]',
    ...controllers(items, [], []),
    `create${framework}Server({ controllers, middlewares, defaultErrorHandler: false }).listen(process.env.PORT ?? 0, '127.0.0.1')`,
  ]

  return {
    name: `routing-controllers on ${framework}`,
    packages: 'companion',
    entry: 'main.ts',
    pattern,
    firstMatchWins: true,
    // Its global middleware wraps every route, wherever that is written.
    isNotRandom: true,
    viewName: name => `Of_${name}.${name}`,
    files: items => ({
      'main.ts': source(items).join('\n'),
      'tsconfig.json': TSCONFIG,
      'package.json': { name: 'shop' },
    }),
  }
}

export default [driver('Express')]
export const more = [driver('Koa')]
