import { Server } from 'node:net'

/** The sockets, servers and child processes that keep this process alive. */
export function activeHandles(): unknown[] {
  return (process as unknown as { _getActiveHandles?(): unknown[] })._getActiveHandles?.() ?? []
}

/** Whether a server of this very process listens on a port or a path. */
export function isOwnListener(portOrPath: number | string): boolean {
  return activeHandles().some(handle => {
    const address = handle instanceof Server ? handle.address() : null
    return (typeof address === 'string' ? address : address?.port) === portOrPath
  })
}
