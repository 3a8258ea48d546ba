import type { AppModel, HostedApp, Hosting, Step } from '../../model/index.ts'
import type { Extension } from '../companion.ts'
import { pathnameOf } from '../common/order/ordered-model.ts'
import { MOUNT_NAME, withProcedures } from './model.ts'
import { mountOf, type Mount } from './mounts.ts'
import { loadLazyRouters, traceProcedure } from './procedures.ts'
import { routers } from './recording.ts'

/** Whether a request that a handler of any framework is given names one of the router's procedures. */
function namesProcedure({ router }: Mount, [first]: unknown[]): boolean {
  const { url, req } = Object(first) as { url?: unknown; req?: { url?: unknown } }
  return Object.hasOwn(
    router._def.procedures,
    pathnameOf(String(url ?? req?.url))
      .replace(/^.*\//, '')
      .split(',', 1)[0]!,
  )
}

/** `hasAdapter`: one of tRPC's adapters was loaded, so a router is meant to be served. */
export function trpcExtension({ tracer, doubt }: Hosting, hasAdapter: boolean): Extension {
  async function read(hosted: HostedApp): Promise<AppModel> {
    const beneath = await hosted.model()
    const model = await withProcedures(beneath)
    if (!model && hasAdapter && routers.size > 0) {
      const message = "tRPC's procedures are missing from the list: p did not find where the router is mounted."
      doubt({ kind: 'incomplete', message, site: [...routers.values()].at(-1) })
    }
    return model ?? beneath
  }

  return {
    // To the framework the mount is a handler, which a probe would stop at.
    restate(step, args): Step {
      const mount = step.kind === 'handler' || step.kind === 'unseen' ? mountOf(step.code) : undefined
      if (!mount || !(mount.isWhole || namesProcedure(mount, args))) return step
      for (const procedure of Object.values(mount.router._def.procedures)) traceProcedure(procedure, tracer!)
      return { ...step, name: MOUNT_NAME, kind: 'middleware' }
    },

    async extend(hosted) {
      // Each router, and not only the mounted ones: a probe must run no resolver, however a request gets to it.
      for (const router of tracer ? routers.keys() : []) {
        await loadLazyRouters(router)
        for (const procedure of Object.values(router._def.procedures)) traceProcedure(procedure, tracer!)
      }
      let model: Promise<AppModel> | undefined
      return { ...hosted, model: () => (model ??= read(hosted)) }
    },
  }
}
