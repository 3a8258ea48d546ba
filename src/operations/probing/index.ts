import { AccessJudge } from '../../analysis/access/judge.ts'
import { inMemoryServer } from '../../bootstrap/in-memory-server.ts'
import { DATABASE_KINDS } from '../../services/index.ts'
import type { LoadedParts } from '../opening/local-app.ts'
import { assumesSettings } from '../opening/options.ts'
import { pathLiteralsOf, writtenPaths } from './path-literals.ts'

/**
 * The means to send an app requests that run no handler and reach no service. It must have been opened with the purpose
 * `probe`, and is cut off from its services for good.
 */
export async function startProbing({
  deployment,
  prober,
  services,
  options,
  assumptions,
}: LoadedParts): Promise<AccessJudge> {
  if (!prober) throw new Error('The app was not opened for probing.')
  const model = await deployment.model()
  const isOnline = options.services === 'online'
  prober.begin(inMemoryServer(deployment), services, isOnline ? DATABASE_KINDS : [])
  return new AccessJudge(model, {
    send: prober.send,
    pathLiteralsOf,
    writtenPaths,
    isOnline,
    hasMadeUpSecrets: assumesSettings(assumptions),
  })
}
