// Generated cases with the answers that Pyramid 2.1 gave. Each request is both served and explained.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Configurator, HttpResponse, resourcePathTuple } from 'pyramidion'
import { answer, appWith, conformanceCases, explain, modelOf, says } from './apps.js'

async function served(app, url, init) {
  const text = await answer(app, url, init)
  return text === 404 ? null : JSON.parse(text)
}

const answering = ({ candidates }) => candidates.find(({ verdict }) => verdict === 'answers')?.route

function each(name, check) {
  test(`${name} behave as in Pyramid`, async () => {
    for (const [index, sample] of conformanceCases(name).entries()) await check(sample, `line ${index + 1}`)
  })
}

each('routes', async ({ routes, requests }, where) => {
  const app = await appWith(config => {
    for (const { name, pattern } of routes) {
      config.addRoute(name, pattern).addView(
        request => ({
          route: name,
          matchdict: request.matchdict,
          routePath: request.routePath(name, request.matchdict),
        }),
        { renderer: 'json' },
      )
    }
  })
  for (const { url, expect } of requests) {
    assert.deepEqual(await served(app, url), expect, `${where} ${url}`)
    assert.equal(answering(await explain(app, url))?.name, expect?.route, `${where} ${url}`)
  }
})

each('views', async ({ routes, views, requests, error }, where) => {
  const made = appWith(config => {
    for (const { name, pattern, options } of routes) config.addRoute(name, pattern, options)
    for (const { label, options } of views) {
      config.addView(() => new HttpResponse(null, { headers: { 'x-view': label } }), { ...options, label })
    }
  })
  if (error) return assert.rejects(made, { name: 'ConfigurationConflictError' }, where)
  const app = await made
  for (const { url, expect, ...init } of requests) {
    assert.equal((await app.fetch(url, init)).headers.get('x-view'), expect, `${where} ${url}`)
    if (!init.body) assert.equal(answering(await explain(app, url, init))?.view ?? null, expect, `${where} ${url}`)
  }
})

each('tweens', async ({ tweens, order, error }, where) => {
  const ran = []
  const made = appWith(config => {
    for (const options of tweens)
      config.addTween(handler => request => (ran.push(options.name), handler(request)), options)
    config.addView(says('home'))
  })
  const names = { cycle: 'CyclicDependencyError', unsatisfied: 'UnsatisfiedDependencyError' }
  if (error) return assert.rejects(made, { name: names[error] }, where)
  const app = await made
  await app.fetch('/')
  assert.deepEqual(
    (await modelOf(app)).chain().chain.map(({ name }) => name),
    order,
    where,
  )
  assert.deepEqual(
    ran,
    order.filter(name => name !== 'excview'),
    where,
  )
})

each('actions', async ({ steps, ran, error }, where) => {
  for (const awaits of [true, false]) {
    const log = []
    async function play(config, list) {
      for (const step of list) {
        const { action, discriminator, order, include, commit } = step
        if (!commit && !include) config.action(discriminator, () => log.push(action), { order })
        else {
          const done = commit ? config.commit() : config.include(inner => play(inner, include))
          if (awaits) await done
        }
      }
    }
    const config = new Configurator()
    const made = play(config, steps).then(() => config.makeApp())
    if (error) await assert.rejects(made, { name: 'ConfigurationConflictError' }, where)
    else assert.deepEqual(await made.then(() => log), ran, `${where}, ${awaits ? 'with' : 'without'} await`)
  }
})

class Node extends Map {}
class Folder extends Node {}
class Archive extends Folder {}
class Page extends Node {}
const classes = { Node, Folder, Archive, Page }

function grow({ type, children }, __parent__ = null, __name__ = '') {
  const node = Object.assign(new classes[type](), { __parent__, __name__ })
  for (const [name, child] of Object.entries(children)) node.set(name, grow(child, node, name))
  return node
}

each('traversal', async ({ tree, routes, views, requests }, where) => {
  const root = grow(tree)
  const app = await appWith(
    config => {
      for (const { name, pattern, options } of routes) config.addRoute(name, pattern, options)
      for (const { label, options } of views) {
        config.addView(
          ({ viewName, subpath }, context) => ({
            view: label,
            context: resourcePathTuple(context).slice(1),
            viewName,
            subpath,
          }),
          {
            ...options,
            label,
            renderer: 'json',
            context: classes[options.context],
            containment: classes[options.containment],
          },
        )
      }
    },
    { rootFactory: () => root },
  )
  for (const { url, expect } of requests) {
    assert.deepEqual(await served(app, url), expect, `${where} ${url}`)
    assert.equal(answering(await explain(app, url))?.view, expect?.view, `${where} ${url}`)
  }
})
