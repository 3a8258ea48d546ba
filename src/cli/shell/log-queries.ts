import { maskText } from '../../base/errors/secrets.ts'
import { formatPlace, printable } from '../../base/index.ts'
import type { ServiceCall } from '../../base/work-scope.ts'
import { realWrite } from '../../process/app-output.ts'
import { ownStrayCalls, unwatchedClients, watchCalls } from '../../services/calls/index.ts'
import { errorText } from '../../trace/report.ts'
import { stderr, warn } from '../output.ts'

/** Call it before the app loads. From the call of its result on, each call to a service is printed on stderr. */
export function prepareQueryLog(showsValues: boolean | undefined): () => void {
  watchCalls()
  function callEnded(call: ServiceCall): void {
    const { text, withValues } = call.describe()
    const source = formatPlace(call.site())
    const parts = [
      `${(call.ended! - call.started).toFixed(2)} ms`.padStart(10),
      call.kind,
      maskText(showsValues ? withValues : text),
      source && `(${source})`,
      call.error !== undefined && `failed: ${maskText(errorText(call.error))}`,
    ]
    realWrite.stderr(`${stderr.paint('dim', printable(parts.filter(Boolean).join('  ')))}\n`)
  }
  return () => {
    unwatchedClients().forEach(warn)
    ownStrayCalls({ callEnded })
  }
}
