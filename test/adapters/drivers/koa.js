import { spell } from '../support/app-spec.js'

const ACTIONS = {
  throw: () => `throw new Error('broken on purpose')`,
  echo: () => `ctx.body = { url: ctx.originalUrl, address: ctx.ip, body: await text(ctx.req) }`,
  stream: () => `ctx.body = Readable.from(['one\\n', 'two\\n'])`,
  answer: name => `ctx.body = { view: '${name}', ran: ctx.state.ran ?? [], params: ctx.params }`,
}
const middleware = name => `function ${name}(ctx, next) { (ctx.state.ran ??= []).push('${name}'); return next() }`

/** @koa/router 15 throws when a router with middleware is nested twice, the second time under a parameter. */
function hasNoDeepMiddleware(items, underParam = false) {
  return items.every(({ type, prefix, items: inner }) => {
    if (type !== 'group') return true
    if (underParam && inner.some(item => item.type === 'middleware')) return false
    return hasNoDeepMiddleware(inner, underParam || prefix.some(segment => segment.param))
  })
}

function driver(name, packages, rest) {
  const pattern = path => spell(path, rest)

  function routeLine(item, router) {
    const handler = `async function ${item.name}(ctx) { ${ACTIONS[item.does ?? 'answer'](item.name)} }`
    const functions = [...item.middleware.map(middleware), handler].join(', ')
    return `${router}.${item.method.toLowerCase()}('${pattern(item.path)}', ${functions}) // ${item.name}`
  }

  function routerLines(items, router) {
    return items.flatMap((item, index) => {
      if (item.type === 'middleware') return `${router}.use(${middleware(item.name)}) // ${item.name}`
      if (item.type === 'route') return routeLine(item, router)
      const child = `${router}_${index}`
      const mount = item.prefix.length > 0 ? `'${pattern(item.prefix)}', ` : ''
      return [
        `const ${child} = new Router()`,
        ...routerLines(item.items, child),
        `${router}.use(${mount}${child}.routes())`,
      ]
    })
  }

  /** A group is by turns a mounted app, where its prefix allows that, and a router with a prefix. */
  function appLines(items, app) {
    return items.flatMap((item, index) => {
      const child = `${app}_${index}`
      if (item.type === 'middleware') return `${app}.use(${middleware(item.name)}) // ${item.name}`
      if (item.type === 'route')
        return [`const ${child} = new Router()`, routeLine(item, child), `${app}.use(${child}.routes())`]
      if (index % 2 === 1 && item.prefix.every(segment => segment.text)) {
        return [
          `const ${child} = new Koa()`,
          ...appLines(item.items, child),
          `${app}.use(mount('${pattern(item.prefix)}', ${child}))`,
        ]
      }
      const options = item.prefix.length > 0 ? `{ prefix: '${pattern(item.prefix)}' }` : ''
      return [
        `const ${child} = new Router(${options})`,
        ...routerLines(item.items, child),
        `${app}.use(compose([${child}.routes()]))`,
      ]
    })
  }

  const source = items => [
    `import { Readable } from 'node:stream'`,
    `import { text } from 'node:stream/consumers'`,
    `import Router from '@koa/router'`,
    `import Koa from 'koa'`,
    `import compose from 'koa-compose'`,
    `import mount from 'koa-mount'`,
    'const app = new Koa()',
    ...appLines(items, 'app'),
    `app.listen(process.env.PORT, '127.0.0.1')`,
  ]
  return {
    name,
    packages,
    entry: 'app.js',
    pattern,
    firstMatchWins: true,
    accepts: packages === 'current' ? hasNoDeepMiddleware : undefined,
    files: items => ({ 'app.js': source(items).join('\n') }),
  }
}

export default [driver('Koa 2', 'older', name => `:${name}+`), driver('Koa 3', 'current', name => `*${name}`)]
