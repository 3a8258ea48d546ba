// Small apps of our framework, asked in this process.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { Configurator } from 'pyramidion'
import { TestClient } from 'pyramidion/testing'

export async function appWith(configure, options = {}) {
  const config = new Configurator(options)
  await configure(config)
  return config.makeApp()
}

export async function clientFor(configure, { baseUrl, ...options } = {}) {
  return new TestClient(await appWith(configure, options), { baseUrl })
}

/** Adds a route named after its path, whose view answers with JSON. */
export function page(config, path, view, options = {}) {
  config.addRoute(path, path)
  config.addView(view, { routeName: path, renderer: 'json', ...options })
}

/** Serves a listener on loopback until the test ends, and gives its port. */
export async function listening(t, listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  t.after(() => server.close().closeAllConnections())
  await once(server, 'listening')
  return server.address().port
}

export const jsonOf = async response => (await response).json()
export const textOf = async response => (await response).text()
export const statusOf = async response => (await response).status
