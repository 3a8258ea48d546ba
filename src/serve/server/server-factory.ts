import type { Server } from 'node:http'
import { Server as NetServer, type ListenOptions } from 'node:net'
import type { Deployment } from '../../bootstrap/deployment.ts'
import { captureListen } from '../../bootstrap/entry/listen-capture.ts'
import { LoadError } from '../../base/index.ts'
import { asLoadError, loadSpec } from '../../load/index.ts'
import { wire } from './http-server.ts'
import type { ServerSettings } from '../settings/settings.ts'

export interface MadeServer {
  server: Server
  /** Where it asked to listen, if it did. */
  address: ListenOptions | undefined
}

/**
 * Runs a server factory, which returns a Node server, or a function that takes the app's listener and makes one.
 * A call of `listen` is only noted, as an entry's is, so that such a server reloads and drains like any other.
 */
export async function makeServer(
  { spec, settings }: NonNullable<ServerSettings['factory']>,
  deployment: Deployment,
): Promise<MadeServer> {
  const remedy = 'A server factory is (settings, globalConfig) => app => server of node:http, https or http2.'
  const refuse = (problem: string): LoadError =>
    new LoadError(`The server "${spec.text}" ${problem}.`, { place: spec.place, remedy })
  const { value: factory } = await loadSpec(spec)
  if (typeof factory !== 'function') throw refuse('is not a function')

  const capture = captureListen()
  const listened = new Promise<void>(resolve => (capture.onListening = resolve))
  try {
    let made: unknown = await factory(settings, deployment.plan.globalConfig)
    // A function that serves may well return only when its server closes.
    if (typeof made === 'function') made = await Promise.race([made(deployment.listener), listened])
    const [captured] = capture.servers
    const server = captured?.server ?? made
    if (!(server instanceof NetServer)) throw refuse('gave no server')
    return { server: wire(deployment, server as Server), address: captured?.address }
  } catch (cause) {
    throw asLoadError(cause, spec.place ?? null, `The server "${spec.text}" failed`)
  } finally {
    capture.stop()
  }
}
