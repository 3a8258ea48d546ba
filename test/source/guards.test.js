// A middleware counts as a guard that it wraps only if its code proves that it always runs it.
import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { inlineApp } from '../adapters/support/inline-app.js'
import { pJson, project } from '../support/p.js'

/** What each route's one middleware is to `guard`: `always`, `may-skip`, `unknown`, or `no`. */
function relations(app, guard) {
  const relation = ({ name, aliases, wraps }) =>
    [name, ...aliases()].includes(guard) ? 'always' : wraps()?.names.includes(guard) ? wraps().calls : 'no'
  return Object.fromEntries(app.model.routes().map(route => [route.pattern.slice(1), relation(route.middleware[0])]))
}

const expected = cases => Object.fromEntries(Object.entries(cases).map(([name, [relation]]) => [name, relation]))
const wrappersOf = cases =>
  Object.entries(cases)
    .map(([name, [, code]]) => `export const ${name} = ${code}`)
    .join('\n')

const CONNECT = {
  promised: ['always', 'fn => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)'],
  rest: [
    'always',
    'fn => function asyncUtilWrap(...all) { const result = fn(...all), next = all[all.length - 1]; return Promise.resolve(result).catch(next) }',
  ],
  tried: [
    'always',
    'fn => async (req, res, next) => { try { await fn(req, res, next) } catch (error) { next(error) } }',
  ],
  answered: [
    'always',
    'fn => async (req, res, next) => { try { await fn(req, res, next) } catch { res.sendStatus(500) } }',
  ],
  handled: ['always', 'fn => (req, res, next) => { Promise.resolve(fn(req, res, next)).catch(error => next(error)) }'],
  deferred: ['always', 'fn => (req, res, next) => Promise.resolve().then(() => fn(req, res, next)).catch(next)'],
  constructed: ['always', 'fn => (req, res, next) => new Promise(resolve => resolve(fn(req, res, next))).catch(next)'],
  applied: ['always', 'fn => function () { return fn.apply(this, arguments) }'],
  called: [
    'always',
    'fn => function (req, res, next) { if (req.debug) console.log(req.url); return fn.call(this, req, res, next) }',
  ],
  timed: ['always', 'fn => (req, res, next) => fn(req, res, error => { console.timeEnd(); next(error) })'],
  relayed: ['always', 'fn => (req, res, next) => fn(req, res, error => { if (error) return next(error); next() })'],
  thrower: [
    'always',
    'fn => async (req, res, next) => { try { await fn(req, res); next() } catch (error) { next(error) } }',
  ],
  commented: ['always', 'fn => (req, res, next) => /* if (open) return next() */ fn(req, res, next)'],
  chained: ['always', 'fn => (req, res, next) => fn(req, res, next)?.catch?.(next)'],
  translated: [
    'always',
    'fn => async (req, res, next) => { try { await fn(req, res, next) } catch (cause) { const error = Error(cause); next(error) } }',
  ],
  optional: ['may-skip', 'fn => (req, res, next) => (req.headers.authorization ? fn(req, res, next) : next())'],
  safeAsync: ['may-skip', 'fn => (req, res, next) => { if (req.method === "GET") return next(); fn(req, res, next) }'],
  swallowing: ['may-skip', 'fn => (req, res, next) => fn(req, res, () => next())'],
  forgiving: [
    'may-skip',
    'fn => (req, res, next) => fn(req, res, error => { if (error?.status > 401) return next(error); next() })',
  ],
  catching: ['may-skip', 'fn => async (req, res, next) => { try { await fn(req, res, next) } catch { next() } }'],
  rejecting: ['may-skip', 'fn => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(() => next())'],
  ignoring: ['may-skip', 'fn => async (req, res, next) => { try { await fn(req, res) } catch {} next() }'],
  hasty: ['may-skip', 'fn => (req, res, next) => { fn(req, res); next() }'],
  lastly: ['may-skip', 'fn => (req, res, next) => Promise.resolve(fn(req, res, next)).finally(next)'],
  guarded: ['may-skip', 'fn => (req, res, next) => req.user && fn(req, res, next)'],
  looped: ['may-skip', 'fn => (req, res, next) => { for (const each of req.all) fn(req, res, next) }'],
  nested: ['may-skip', 'guard => promised((req, res, next) => (req.open ? next() : guard(req, res, next)))'],
  disguised: ['may-skip', 'fn => Object.defineProperty(optional(fn), "name", { value: fn.name })'],
  replaced: ['may-skip', 'fn => (req, res, next) => fn(req, res, error => { error = null; next(error) })'],
  scheduled: ['unknown', 'fn => (req, res, next) => req.queue.run(() => fn(req, res, next))'],
  dropped: ['no', 'fn => (req, res, next) => next()'],
  hollow: ['no', 'fn => promised((req, res, next) => next())'],
}

describe('wrappers in Express', () => {
  const lines = argument =>
    Object.keys(CONNECT)
      .map(name => `app.get('/${name}', wrappers.${name}(${argument}), view)`)
      .join('\n')
  const source = body => `import express from 'express'
    import * as wrappers from './wrappers.js'
    export const app = express()
    const view = (req, res) => res.end(), auth = {}
    function requireLogin(req, res, next) { next(req.user ? undefined : new Error()) }
    auth.required = (req, res, next) => next(req.user ? undefined : new Error())
    ${body}`
  const files = { 'wrappers.js': wrappersOf(CONNECT) }

  it('tells those that always run a guard from those that may not', async t => {
    const app = await inlineApp(t, source(lines('requireLogin')), { files })
    assert.deepEqual(relations(app, 'requireLogin'), { ...expected(CONNECT), hollow: 'unknown' })
  })

  it('does so for a guard with no name, in TypeScript compiled to CommonJS', async t => {
    const typed = {
      'package.json': {},
      'wrappers.ts': files['wrappers.js'],
      'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2016' } },
    }
    const app = await inlineApp(t, source(lines('auth.required!')), { entry: 'app.ts', files: typed })
    const counted = Object.entries(relations(app, 'auth.required')).filter(([, relation]) => relation === 'always')
    assert.deepEqual(
      counted,
      Object.entries(expected(CONNECT)).filter(([, relation]) => relation === 'always'),
    )
  })

  it('follows variables, lists and wrappers within wrappers', async t => {
    const app = await inlineApp(
      t,
      source(`
      const { promised, optional } = wrappers
      const sure = promised(requireLogin), unsure = optional(requireLogin)
      const sureList = [promised(requireLogin)], unsureList = [optional(requireLogin)], pushed = []
      const unless = (path, fn) => (req, res, next) => (req.path === path ? next() : fn(req, res, next))
      const anyOf = (...all) => (req, res, next) => all[req.pick](req, res, next)
      const open = guard => (req, res, next) => (req.open ? next() : guard(req, res, next))
      const guards = { requireLogin: () => ({ but: () => open(auth.required) }) }
      app.get('/method', guards.requireLogin().but('/'), view)
      pushed.push(optional(requireLogin))
      app.get('/sure', sure, view).get('/unsure', unsure, view).get('/sureList', sureList, view)
      app.get('/unsureList', ...unsureList, view).get('/pushed', pushed, view)
      app.get('/twice', promised(promised(requireLogin)), view).get('/inner', promised(optional(requireLogin)), view)
      app.get('/outer', optional(promised(requireLogin)), view).get('/second', unless('/', requireLogin), view)
      app.get('/any', anyOf(requireLogin, auth.required), view)
      app.get('/inline', (req, res, next) => requireLogin(req, res, next), view)
      app.get('/branch', (req, res, next) => (req.open ? next() : requireLogin(req, res, next)), view)`),
      { files },
    )
    const found = Object.entries(relations(app, 'requireLogin'))
    const having = wanted =>
      found
        .filter(([, relation]) => relation === wanted)
        .map(([name]) => name)
        .join(' ')
    assert.equal(relations(app, 'guards.requireLogin').method, 'may-skip')
    assert.equal(having('always'), 'sure sureList twice inline')
    assert.equal(having('may-skip'), 'unsure unsureList pushed inner outer second any branch')
  })

  it('sees the wrapper behind one that a package puts around every function', async t => {
    const router = `exports.catching = router => Object.assign(router, {
      get(path, ...given) {
        const wrap = fn => {
          const run = all => fn(...all)
          return { [fn.name]: (req, res, next) => run([req, res, next]) }[fn.name]
        }
        return Object.getPrototypeOf(router).get.call(router, path, ...given.map(wrap))
      },
    })`
    const body = `import { catching } from 'catching'
      const router = catching(express.Router())
      router.get('/sure', wrappers.promised(requireLogin), view).get('/unsure', wrappers.optional(requireLogin), view)
      app.use(router)`
    const app = await inlineApp(t, source(body), { files: { ...files, 'node_modules/catching/index.js': router } })
    assert.deepEqual(relations(app, 'requireLogin'), { sure: 'always', unsure: 'may-skip' })
  })

  it('fails --require for a wrapper that can skip the guard', async () => {
    const cwd = project({
      ...files,
      'app.js': source(
        `app.get('/a', wrappers.optional(requireLogin), view).get('/b', wrappers.promised(requireLogin), view)`,
      ),
    })
    const findings = await pJson(['check', 'app.js', '--require', 'requireLogin'], { cwd, status: 1 })
    assert.deepEqual(
      findings.map(({ severity, pattern }) => `${severity} ${pattern}`),
      ['error /a'],
    )
  })
})

it('judges wrappers in Koa, where a guard refuses by throwing', async t => {
  const cases = {
    plain: ['always', 'fn => (ctx, next) => fn(ctx, next)'],
    timed: ['always', 'fn => async (ctx, next) => { await fn(ctx, async () => { console.timeEnd(); await next() }) }'],
    answered: ['always', 'fn => async (ctx, next) => { try { await fn(ctx, next) } catch { ctx.status = 401 } }'],
    forgiving: ['may-skip', 'fn => async (ctx, next) => { try { await fn(ctx, next) } catch { await next() } }'],
    optional: ['may-skip', 'fn => (ctx, next) => (ctx.get("token") ? fn(ctx, next) : next())'],
  }
  const app = await inlineApp(
    t,
    `import Koa from 'koa'
    import Router from '@koa/router'
    ${wrappersOf(cases)}
    const requireLogin = (ctx, next) => (ctx.user ? next() : ctx.throw(401))
    const router = new Router()
    ${Object.keys(cases)
      .map(name => `router.get('/${name}', ${name}(requireLogin), ctx => {})`)
      .join('\n')}
    export const app = new Koa().use(router.routes())`,
  )
  assert.deepEqual(relations(app, 'requireLogin'), expected(cases))
})

it('names the side of a choice that was taken', async t => {
  const app = await inlineApp(
    t,
    `import express from 'express'
    import auth, { made } from './auth.cjs'
    export const app = express()
    const view = (req, res) => res.end()
    const [yes, no] = [Date.now() > 0, Date.now() < 0], isOff = process.env.NO_SUCH_VARIABLE !== 'on'
    app.get('/first', yes ? auth.strict : auth.loose, view).get('/second', no ? auth.strict : auth.loose, view)
    app.get('/argument', no ? auth.role('admin') : auth.role('guest'), view)
    app.get('/constant', isOff ? made.loose : made.strict, view).get('/or', auth.missing || auth.strict, view)
    app.get('/list', ...(yes ? [auth.role('staff')] : []), view).get('/untold', yes ? made.loose : made.strict, view)`,
    {
      files: {
        'auth.cjs': `exports.strict = (req, res, next) => next()
      exports.loose = (req, res, next) => next()
      exports.role = name => (req, res, next) => next(req.role !== name && 'route')
      const make = options => (req, res, next) => next(options.error)
      exports.made = { strict: make({ error: 401 }), loose: make({}) }`,
      },
    },
  )
  const layers = app.model.routes().map(({ middleware }) => middleware[0])
  assert.deepEqual(
    layers.map(layer => layer.name),
    ['auth.strict', 'auth.loose', 'auth.role', 'made.loose', 'auth.strict', 'role', 'either(made.loose, made.strict)'],
  )
  assert.deepEqual([layers[2].annotation(), layers[5].annotation()], ["auth.role('guest')", "auth.role('staff')"])
  assert.ok(layers.every(layer => !layer.aliases().some(name => /^(?:yes|no|isOff)$/.test(name))))
  assert.ok(!layers[6].aliases().includes('made.strict'))
  assert.equal(layers[6].wraps().calls, 'may-skip')
})

it('judges wrappers in Fastify, where a hook lets a request through by returning', async t => {
  const cases = {
    awaited: [
      'always',
      'fn => async (request, reply) => { request.log.info(reply.statusCode); await fn(request, reply) }',
    ],
    returned: ['always', 'fn => request => fn(request)'],
    answered: [
      'always',
      'fn => async (request, reply) => { try { await fn(request, reply) } catch (error) { reply.send(error) } }',
    ],
    rethrown: [
      'always',
      'fn => async request => { try { await fn(request) } catch (cause) { throw new Error("no", { cause }) } }',
    ],
    optional: ['may-skip', 'fn => async (request, reply) => { if (request.headers.token) await fn(request, reply) }'],
    swallowing: ['may-skip', 'fn => async (request, reply) => { try { await fn(request, reply) } catch {} }'],
    logging: [
      'may-skip',
      'fn => async request => { try { await fn(request) } catch (error) { request.log.warn(error) } }',
    ],
    rejecting: ['may-skip', 'fn => (request, reply) => fn(request, reply).catch(() => {})'],
    rest: ['may-skip', 'fn => async (...all) => { try { await fn(...all) } catch { console.log(all.length) } }'],
    hasty: ['unknown', 'fn => async (request, reply) => { fn(request, reply) }'],
  }
  const app = await inlineApp(
    t,
    `import Fastify from 'fastify'
    ${wrappersOf(cases)}
    const requireLogin = async request => { if (!request.user) throw new Error() }
    export const app = Fastify()
    ${Object.keys(cases)
      .map(name => `app.get('/${name}', { onRequest: ${name}(requireLogin) }, () => '')`)
      .join('\n')}`,
  )
  assert.deepEqual(relations(app, 'requireLogin'), expected(cases))
})
