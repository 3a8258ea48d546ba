// Lets a server believe that it is listening, while no port is bound.
import { Server, type AddressInfo } from 'node:net'
import { intercept, replaceAll, type Undo } from './patch.ts'

let exemptions = 0

/** Lets the servers that `work` starts be bound, as those of a tool that we run for the app must be. */
export async function withRealListen<T>(work: () => Promise<T>): Promise<T> {
  exemptions++
  try {
    return await work()
  } finally {
    exemptions--
  }
}

/** Calls `takeOver` in place of each `listen`. Where it returns false, the server is bound after all. */
export function interceptListen(takeOver: (server: Server, args: unknown[]) => boolean): Undo {
  return intercept<Server, unknown[]>(Server.prototype, 'listen', ({ self, args, proceed }) =>
    exemptions === 0 && takeOver(self, args) ? self : proceed(),
  )
}

export function onRequestListenerAdded(observer: (server: Server, listener: Function) => void): Undo {
  return intercept<Server, [string, Function]>(Server.prototype, 'on', ({ self, args: [event, listener], proceed }) => {
    if (event === 'request') observer(self, listener)
    return proceed()
  })
}

/** Has a server say that it listens at `address`, until it is closed or the undo is called. */
export function poseAsListening(server: Server, address: AddressInfo | string, onClose: () => void): Undo {
  const undo = replaceAll(server, {
    listening: true,
    address: () => address,
    close(callback?: () => void) {
      undo()
      onClose()
      // The real one stops the server's timers and emits `close`, but would tell the callback that it never ran.
      if (callback) server.once('close', () => callback())
      return server.close()
    },
  })
  return undo
}
