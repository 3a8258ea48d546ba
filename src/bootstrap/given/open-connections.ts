import { Socket } from 'node:net'
import { UserError } from '../../base/index.ts'
import type { Plan } from '../../config/plan.ts'
import { activeHandles, isOwnListener } from '../../process/active-handles.ts'

/** A pool would go on using a connection that it has, and so write to the real database of an app that is called offline. */
export function refuseOpenConnections({ root }: Plan): void {
  const open = activeHandles().flatMap(handle => {
    if (!(handle instanceof Socket) || handle.destroyed) return []
    if (handle.connecting) return 'a service that it is still connecting to'
    const { remoteAddress, remotePort, localPort } = handle
    const isOutgoing = remotePort && !isOwnListener(remotePort) && !isOwnListener(localPort!)
    return isOutgoing ? `${remoteAddress}:${remotePort}` : []
  })
  if (open.length === 0) return
  throw new UserError(
    `The app cannot be kept offline: this process has a connection to ${[...new Set(open)].join(' and ')}.`,
    {
      place: root.placeOf(),
      remedy:
        "If the app connects when it is imported, take it out of the test's imports and write bootstrap(() => import('./app.js'), { offline: true }). Close any other connection first.",
    },
  )
}
