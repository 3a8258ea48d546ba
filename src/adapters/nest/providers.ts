// The shell's way to the app's providers and controllers.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { didYouMean, UserError } from '../../base/index.ts'
import { packageOf } from '../../load/index.ts'
import type { HostedApp } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { core, type NestApp } from './internals.ts'
import { tokenName } from './names.ts'

function tokensByName({ container }: NestApp): Map<string, unknown> {
  const tokens = new Map<string, unknown>()
  for (const { providers, controllers, injectables } of container.getModules().values()) {
    for (const token of [...providers.keys(), ...controllers.keys(), ...injectables.keys()]) {
      // A text token keeps its own name, whatever a class is called.
      if (typeof token === 'string' || !tokens.has(tokenName(token))) tokens.set(tokenName(token), token)
    }
  }
  return tokens
}

/** Nest ends the process when a method of the app throws, as `app.get('Nope')` does. */
function throwInPlaceOfExiting(): void {
  const file = join(packageOf(core.file!)!.root, 'errors/exceptions-zone.js')
  const { ExceptionsZone } = createRequire(file)(file) as { ExceptionsZone: object }
  intercept<unknown, [() => void]>(ExceptionsZone, 'run', ({ args: [work] }) => work())
}

export function shellVariables(app: NestApp): HostedApp['shellVariables'] {
  throwInPlaceOfExiting()
  const tokens = tokensByName(app)
  function tokenOf(wanted: unknown): unknown {
    if (typeof wanted !== 'string') return wanted
    if (tokens.has(wanted)) return tokens.get(wanted)
    throw new UserError(`The app has no provider "${wanted}".`, {
      remedy: `${didYouMean(wanted, tokens.keys())}Object.keys(providers) lists them all.`,
    })
  }
  const get = (wanted: unknown) => app.get(tokenOf(wanted))
  const resolve = async (wanted: unknown) => app.resolve(tokenOf(wanted))
  const providers = {}
  for (const name of tokens.keys()) Object.defineProperty(providers, name, { enumerable: true, get: () => get(name) })
  return {
    get: { value: get, help: "A provider by class, token or name: get('UsersService')." },
    resolve: { value: resolve, help: 'The same for a request-scoped or transient provider; await it.' },
    providers: { value: providers, help: 'Every provider and controller by name.' },
  }
}
