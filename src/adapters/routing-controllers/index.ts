// routing-controllers: a route is a controller's method, and not the function that the library puts around it.
import type { Companion } from '../companion.ts'
import type { Storage } from './internals.ts'
import { actions, recordDecorators, recordDriver } from './recording.ts'

interface Exports {
  getMetadataArgsStorage?(): Storage
  ExpressDriver?: { prototype: object }
  KoaDriver?: { prototype: object }
}

export const routingControllers: Companion = {
  watch(loading) {
    loading.onModule('routing-controllers', /^(?:cjs\/)?index\.js$/, (exports: Exports) => {
      if (!loading.inspecting || !exports.getMetadataArgsStorage) return
      recordDecorators(exports.getMetadataArgsStorage())
    })
    loading.onModule('routing-controllers', /(?:Express|Koa)Driver\.js$/, ({ ExpressDriver, KoaDriver }: Exports) => {
      if (loading.inspecting) recordDriver((ExpressDriver ?? KoaDriver)!.prototype)
    })
  },

  open(hosting) {
    const added = actions.splice(0)
    return added.length > 0
      ? import('./extension.ts').then(({ controllersExtension }) => controllersExtension(added, hosting))
      : undefined
  },
}
