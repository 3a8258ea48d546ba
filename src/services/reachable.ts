import { dial, type Address } from '../process/outgoing-sockets.ts'

const WAIT_MS = 1500

/** Whether something accepts a connection there. Nothing is sent. */
export function isReachable(address: Address): Promise<boolean> {
  return new Promise(resolve => {
    const socket = dial(address)
    const settle = (accepts: boolean) => (): void => {
      socket.destroy()
      resolve(accepts)
    }
    socket.setTimeout(WAIT_MS, settle(false)).on('error', settle(false)).on('connect', settle(true))
  })
}
