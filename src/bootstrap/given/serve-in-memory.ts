// Requests for an app that is already running, with nothing to close afterwards.
import { hostApp } from '../../adapters/host.ts'
import { adaptersFor } from '../../adapters/registry.ts'
import { UserError } from '../../base/index.ts'
import { inMemoryClient, type InMemoryClient } from '../../http/client/dispatcher.ts'
import type { Listener } from '../../model/index.ts'
import { appPart } from '../compose/app-part.ts'
import type { Found } from '../entry/recognise.ts'
import { inMemoryServer } from '../in-memory-server.ts'
import { sayOnStderr as notice } from '../notices.ts'
import { appIn, fileNear, kindOfValue } from './given-app.ts'

export async function serveInMemory(value: unknown): Promise<InMemoryClient> {
  const file = fileNear(null)
  // Doubts are about the list of routes, which nobody asks for here.
  const quiet = { notice, doubt() {}, tracer: undefined }
  const adapters = await adaptersFor(file, { ...quiet, inspecting: true })
  // A factory that is taken for a listener would never answer.
  const isListener = typeof value === 'function' && value.length >= 2
  const found: Found | undefined = appIn(value, adapters) ?? (isListener ? { app: value as Listener } : undefined)
  if (!found) {
    throw new UserError(`TestClient was given ${kindOfValue(value)}, not an app.`, {
      remedy:
        'Give it an app, a (req, res) listener or an env. For a URI or a factory: new TestClient(await bootstrap(it)).',
    })
  }
  const hosted = await hostApp(found, file, { file, line: 1, column: 1 }, { ...quiet, server: found.server })
  return inMemoryClient(inMemoryServer(appPart(hosted, {}, undefined)), 'http://localhost')
}
