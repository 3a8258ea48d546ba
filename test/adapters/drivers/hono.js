import { spell } from '../support/app-spec.js'

const ACTIONS = {
  throw: () => `throw new Error('broken on purpose')`,
  echo: () =>
    `return c.json({ url: c.env.incoming.url, address: getConnInfo(c).remote.address, body: await c.req.text() })`,
  stream: () => `return c.body(Readable.toWeb(Readable.from([Buffer.from('one\\n'), Buffer.from('two\\n')])))`,
  answer: name => `return c.json({ view: '${name}', ran: c.get('ran') ?? [], params: c.req.param() })`,
}
const middleware = name =>
  `function ${name}(c, next) { c.set('ran', [...(c.get('ran') ?? []), '${name}']); return next() }`
const pattern = path => spell(path, () => '*')

function lines(items, owner) {
  return items.flatMap((item, index) => {
    if (item.type === 'middleware') return `${owner}.use(${middleware(item.name)}) // ${item.name}`
    if (item.type === 'route') {
      const handler = `async function ${item.name}(c) { ${ACTIONS[item.does ?? 'answer'](item.name)} }`
      const functions = [...item.middleware.map(middleware), handler].join(', ')
      return `${owner}.${item.method.toLowerCase()}('${pattern(item.path)}', ${functions}) // ${item.name}`
    }
    const child = `${owner}_${index}`
    const prefix = pattern(item.prefix)
    if (index % 2 === 0) return [`const ${child} = ${owner}.basePath('${prefix}')`, ...lines(item.items, child)]
    return [`const ${child} = new Hono()`, ...lines(item.items, child), `${owner}.route('${prefix}', ${child})`]
  })
}

const source = items => [
  `import { Readable } from 'node:stream'`,
  `import { serve } from '@hono/node-server'`,
  `import { getConnInfo } from '@hono/node-server/conninfo'`,
  `import { Hono } from 'hono'`,
  'const app = new Hono()',
  ...lines(items, 'app'),
  `serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 0), hostname: '127.0.0.1' })`,
]

const asCommonJs = line => line.replace(/^import (.*) from (.*)/, 'const $1 = require($2)')

function driver(version, entry) {
  const isCommonJs = entry.endsWith('.cjs')
  return {
    name: `Hono ${version}${isCommonJs ? ', as CommonJS' : ''}`,
    packages: version === 4 ? 'current' : 'newest',
    entry,
    pattern,
    firstMatchWins: true,
    files: items => ({
      [entry]: source(items)
        .map(line => (isCommonJs ? asCommonJs(line) : line))
        .join('\n'),
    }),
  }
}

/** A Worker's class, which reaches Node's request only through the environment that it is given. */
const worker = {
  ...driver(4, 'app.js'),
  name: 'Hono 4, as a Cloudflare Worker',
  files: items => ({
    'wrangler.toml': 'main = "app.js"',
    'app.js': [
      ...source(items).slice(0, -1),
      `import { WorkerEntrypoint } from 'cloudflare:workers'`,
      'export default class extends WorkerEntrypoint { fetch(request) { return app.fetch(request, this.env, this.ctx) } }',
    ].join('\n'),
  }),
  isNotRandom: true,
}

export default [driver(4, 'app.js'), driver(5, 'app.cjs'), worker]
export const more = [driver(4, 'app.cjs'), driver(5, 'app.js')]
