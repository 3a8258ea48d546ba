import { project } from '../../support/p.js'

const APPS = {
  'site.js': `
    import { Configurator } from 'pyramidion'
    export function main(settings) {
      const config = new Configurator({ settings })
      config.addRoute('book', '/books/{id}').addView(request => request.routeUrl('book', { id: request.matchdict.id }), { renderer: 'string' })
      config.addRoute('boom', '/boom').addView(request => {
        throw new TypeError('no shelf ' + (request.query.get('text') ?? ''))
      })
      config.addRoute('debug', '/debug').addView(request => request.registry.settings['pyramid.debug_notfound'], { renderer: 'json' })
      return config.makeApp()
    }`,
  'legacy.js': `
    import express from 'express'
    export const app = express()
    app.get('/orders/:id', function showOrder(req, res) { res.send(req.baseUrl + ' ' + req.path + ' ' + req.originalUrl) })
    app.get('/boom', () => { throw new Error('no order') })`,
  'parts.js': `
    export const echo = settings => (req, res) => res.end([settings.name, req.url, ...(req.marks ?? [])].join(' '))
    export const mark = settings => (req, res, next) => {
      req.marks = [...(req.marks ?? []), settings.name ?? 'plain']
      next()
    }
    export const closing = ({ name }) => Object.assign((req, res, next) => next(), { close: () => globalThis.closed.push(name) })
    export const failing = () => { throw new Error('cannot start') }`,
}

/** A project with an app of ours, an Express app, and small filters and listeners. */
export const deployment = files => project({ ...APPS, ...files })

export async function textOf(env, path, init) {
  return (await env.fetch(path, init)).text()
}
