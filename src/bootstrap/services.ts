// Which services a load gets, and what it did with them.
import { UserError, formatPlace } from '../base/index.ts'
import { Services, serviceText, type Service, type ServicePolicy } from '../services/index.ts'

export type ServiceChoice = 'offline' | 'online'

export interface ServiceUse {
  /** Those that a stand-in took a connection for. */
  stoodIn: Service[]
  /** The app's own data that a stand-in was asked for. */
  reads: { service: Service; names: string[] }[]
  /** In words: those that could not be reached, and those that we refused. */
  unreachable: string[]
  blocked: string[]
}

export interface WatchedServices {
  services: Services
  use: ServiceUse
}

export const OFFLINE: ServicePolicy = { databases: 'stand-in', others: 'refuse' }
export const SANDBOX: ServicePolicy = { databases: 'sandbox', others: 'allow' }
export const ONLINE: ServicePolicy = { databases: 'real', others: 'allow' }

/** What a flag or an option asks for, or else `P_SERVICES`. */
export function serviceChoice(given: ServiceChoice | undefined): ServiceChoice | undefined {
  const choice = given ?? (process.env.P_SERVICES?.trim().toLowerCase() || undefined)
  if (choice === undefined || choice === 'offline' || choice === 'online') return choice
  throw new UserError(`P_SERVICES cannot be "${choice}".`, { remedy: 'Set it to offline or online, or leave it out.' })
}

export interface ServiceListener {
  notice(message: string): void
  /** Hears at once, in words, of a service that cannot be reached. */
  onUnreachable?: ((message: string) => void) | undefined
  /** Hears of a database client that the sandbox cannot hold. */
  onUnholdable?: ((message: string) => void) | undefined
}

export function watchServices(
  policy: ServicePolicy,
  { notice, onUnreachable, onUnholdable }: ServiceListener,
): WatchedServices {
  const use: ServiceUse = { stoodIn: [], reads: [], unreachable: [], blocked: [] }
  const told = new Set<string>()
  const services = new Services(policy, event => {
    const text = 'message' in event ? event.message : serviceText(event)
    const isNew = !told.has(`${event.type} ${text}`)
    told.add(`${event.type} ${text}`)
    if (event.type === 'read') {
      const service = { kind: event.kind, address: event.address }
      if (isNew) use.reads.push({ service, names: [] })
      const entry = use.reads.find(each => serviceText(each.service) === text)!
      entry.names = [...new Set([...entry.names, ...event.names])]
    } else if (!isNew) return
    else if (event.type === 'notice') notice(text)
    else if (event.type === 'unholdable') onUnholdable?.(text)
    else if (event.type === 'stood-in') use.stoodIn.push({ kind: event.kind, address: event.address })
    else if (event.type === 'blocked') use.blocked.push(text)
    else if (event.type === 'unreachable') {
      use.unreachable.push(text)
      const from = event.site ? ` (${formatPlace(event.site)})` : ''
      onUnreachable?.(`${event.kind ? '' : 'The service at '}${text} ${event.reason}${from}.`)
    }
  })
  return { services, use }
}
