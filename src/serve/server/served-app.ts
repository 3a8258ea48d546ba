import type { Server } from 'node:http'
import type { Deployment } from '../../bootstrap/deployment.ts'
import { deploy } from '../../bootstrap/index.ts'
import { applyEnvironment } from '../../bootstrap/environment.ts'
import { ONLINE, watchServices } from '../../bootstrap/services.ts'
import { applyLogging } from '../../bootstrap/logging.ts'
import type { Plan } from '../../config/plan.ts'
import type { Toolbar, ToolbarOptions } from '../../toolbar/index.ts'
import { chooseAddresses, type Address, type BoundAddress } from '../settings/addresses.ts'
import { Connections, type DrainOptions } from './connections.ts'
import { configure, wire } from './http-server.ts'
import type { ServeOptions } from '../settings/options.ts'
import type { ServerSettings } from '../settings/settings.ts'
import { credentialsOf, withTls, type Credentials } from './tls.ts'
import { toolbarFor } from './toolbar-choice.ts'
import { followWebSockets } from './web-sockets.ts'

/** A loaded app with its HTTP server, which never listens: whoever holds the sockets gives it connections. */
export interface ServedApp {
  addresses: Address[]
  /** Set when it speaks TLS. */
  credentials: Credentials | undefined
  connections: Connections
  toolbar: Toolbar | undefined
  /** Tells those that are still open why they end. */
  closeWebSockets(code: number): void
  /** Has the server behave as if it listened there. `onClose` hears when the app closes it. */
  boundTo(address: BoundAddress, onClose: () => void): void
  drain(options: DrainOptions): Promise<void>
  close(): Promise<void>
}

export async function loadApp(
  plan: Plan,
  settings: ServerSettings,
  options: ServeOptions,
  notice: (message: string) => void,
  forToolbar?: Omit<ToolbarOptions, 'app'>,
): Promise<ServedApp> {
  const { kind, timeout, inspect } = options
  for (const message of settings.notices) notice(message)
  applyEnvironment(plan)
  const toolbar = await toolbarFor(plan, options, notice, forToolbar)
  await applyLogging(plan)
  const { services, use } = watchServices(ONLINE, { notice, onUnreachable: notice })
  // Time spent at a breakpoint is no fault of the app's.
  const deployment = await deploy(plan, {
    kind,
    timeout: timeout ?? (inspect && 0),
    notice,
    inspecting: false,
    tracer: toolbar?.tracer,
    services: { services, use },
  }).finally(() => services.stop())
  try {
    return await serveDeployment(deployment, settings, toolbar)
  } catch (error) {
    await deployment.close().catch(() => {})
    throw error
  }
}

async function serveDeployment(
  deployment: Deployment,
  settings: ServerSettings,
  toolbar: Toolbar | undefined,
): Promise<ServedApp> {
  const made =
    settings.factory && (await (await import('./server-factory.ts')).makeServer(settings.factory, deployment))
  const server = made?.server ?? deployment.server ?? wire(deployment)
  configure(server, settings)
  toolbar?.attach(server, deployment)
  const door = settings.tls ? withTls(server, settings.tls) : server
  const connections = new Connections(server, door)
  let closed = (): void => {}
  return {
    addresses: chooseAddresses(settings.wanted, made?.address ?? deployment.address),
    credentials: credentialsOf(door),
    connections,
    toolbar,
    closeWebSockets: followWebSockets(server),
    boundTo: (address, onClose) => void (closed = actAsListening(server, address, onClose)),
    drain: options => connections.drain(options).then(() => closed()),
    close: () => deployment.close(),
  }
}

/** Returns the function that ends the act. */
function actAsListening(server: Server, address: BoundAddress, onClose: () => void): () => void {
  let listening = true
  Object.defineProperty(server, 'listening', { get: () => listening, configurable: true })
  server.address = () => address
  server.close = callback => {
    if (listening) onClose()
    if (callback && listening) server.once('close', callback)
    else if (callback) process.nextTick(callback)
    return server
  }
  return () => {
    listening = false
    server.emit('close')
  }
}
