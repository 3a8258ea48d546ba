// tRPC: the procedures of a mounted router are routes.
import type { Companion } from '../companion.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import { recordTrpc } from './recording.ts'

const seen = { isLoaded: false, hasAdapter: false }

export const trpc: Companion = {
  watch(loading) {
    loading.onModule('@trpc/server', /^dist\/index\.[cm]?js$/, ({ initTRPC }: { initTRPC?: object }, { version }) => {
      if (!loading.inspecting || !initTRPC) return
      noticeUnknownVersion(loading, 'tRPC', version, [10, 11])
      seen.isLoaded = true
      recordTrpc(initTRPC)
    })
    loading.onModule('@trpc/server', /^dist\/adapters\/.*\.[cm]?js$/, () => (seen.hasAdapter = true))
  },

  open: hosting =>
    seen.isLoaded
      ? import('./extension.ts').then(({ trpcExtension }) => trpcExtension(hosting, seen.hasAdapter))
      : undefined,
}
