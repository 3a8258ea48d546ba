import { once } from 'node:events'
import { chmodSync, lstatSync, rmSync } from 'node:fs'
import { connect, createServer, type Server, type Socket } from 'node:net'
import { UserError, messageOf } from '../../base/index.ts'
import { formatAddress, listenOptions, type Address } from '../settings/addresses.ts'

/** The system would cut a longer one short, and bind that. */
const LONGEST_SOCKET_PATH = { linux: 107, win32: 256 }[process.platform as string] ?? 103

/** Listens on an address. Nothing has been read from the sockets that `accept` gets. */
export async function bind(address: Address, accept: (socket: Socket) => void): Promise<Server> {
  if (Buffer.byteLength(address.path ?? '') > LONGEST_SOCKET_PATH) {
    const problem = `Cannot listen on ${address.path}: a socket's path may have ${LONGEST_SOCKET_PATH} bytes.`
    throw new UserError(problem, { remedy: 'Choose a shorter one, such as under /run.' })
  }
  const listener = createServer({ allowHalfOpen: true, pauseOnConnect: true }, accept)
  try {
    if (address.path !== undefined) await removeDeadSocket(address.path)
    await once(listener.listen(listenOptions(address)), 'listening')
    if (address.path !== undefined && address.mode !== undefined) chmodSync(address.path, address.mode)
  } catch (error) {
    listener.close()
    throw bindError(error, formatAddress(address))
  }
  // One connection that cannot be accepted, as when descriptors run out, must not end the server.
  return listener.on('error', error => process.emitWarning(error))
}

/** A server that was killed leaves its socket file behind. Any other file is left alone. */
async function removeDeadSocket(path: string): Promise<void> {
  if (process.platform === 'win32' || path.startsWith('\0') || !lstatSync(path, { throwIfNoEntry: false })?.isSocket())
    return
  const probe = connect(path)
  try {
    await once(probe, 'connect')
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') rmSync(path, { force: true })
  } finally {
    probe.destroy()
  }
}

function bindError(cause: unknown, address: string): UserError {
  const refuse = (why: string, remedy: string): UserError =>
    new UserError(`Cannot listen on ${address}: ${why}.`, { remedy, cause })
  const hasPort = /:\d+$/.test(address)
  switch ((cause as NodeJS.ErrnoException).code) {
    case 'EADDRINUSE':
      return hasPort
        ? refuse('the port is already in use', 'Stop the program that holds it, or choose another with --port.')
        : refuse('the path is already in use', 'Stop the program that holds it, or choose another path.')
    case 'EACCES':
    case 'ENOENT':
      return hasPort
        ? refuse('permission denied', 'Ports below 1024 need privileges. Choose another with --port.')
        : refuse('its folder is missing or cannot be written', 'Create the folder, or choose another path.')
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return refuse('this machine has no such address', 'Give --host one of its addresses, or 0.0.0.0 for all.')
    default:
      return refuse(messageOf(cause), 'Choose another address with --host and --port.')
  }
}
