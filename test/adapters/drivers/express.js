import { spell } from '../support/app-spec.js'

const ACTIONS = {
  throw: () => `throw new Error('broken on purpose')`,
  echo: () => `text(req).then(body => res.json({ url: req.originalUrl, address: req.ip, body }))`,
  stream: () => `Readable.from(['one\\n', 'two\\n']).pipe(res)`,
  answer: name => `res.json({ view: '${name}', ran: req.ran ?? [], params: req.params })`,
}
const middleware = name => `function ${name}(req, res, next) { (req.ran ??= []).push('${name}'); next() }`

function driver(name, packages, rest) {
  const pattern = path => spell(path, rest)

  function lines(items, owner) {
    return items.flatMap((item, index) => {
      if (item.type === 'middleware') return `${owner}.use(${middleware(item.name)}) // ${item.name}`
      if (item.type === 'route') {
        const handler = `function ${item.name}(req, res) { ${ACTIONS[item.does ?? 'answer'](item.name)} }`
        const functions = [...item.middleware.map(middleware), handler].join(', ')
        return `${owner}.${item.method.toLowerCase()}('${pattern(item.path)}', ${functions}) // ${item.name}`
      }
      const child = `${owner}_${index}`
      // A whole app can be mounted as a router can, but does not see its mount's parameters.
      const isApp = index % 2 === 1 && !JSON.stringify(item.prefix).includes('"param"') && owner === 'app'
      return [
        `const ${child} = ${isApp ? 'express()' : 'express.Router({ mergeParams: true })'}`,
        ...lines(item.items, child),
        `${owner}.use('${pattern(item.prefix)}', ${child})`,
      ]
    })
  }

  const source = items => [
    `import { Readable } from 'node:stream'`,
    `import { text } from 'node:stream/consumers'`,
    `import express from 'express'`,
    'const app = express()',
    ...lines(items, 'app'),
    `app.listen(process.env.PORT, '127.0.0.1')`,
  ]
  return {
    name,
    packages,
    entry: 'app.js',
    pattern,
    firstMatchWins: true,
    files: items => ({ 'app.js': source(items).join('\n') }),
  }
}

export default [driver('Express 4', 'older', () => '*'), driver('Express 5', 'current', name => `*${name}`)]
