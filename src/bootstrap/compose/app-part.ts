import type { HostedApp } from '../../model/index.ts'
import { once, type Part } from './part.ts'

export function appPart(hosted: HostedApp, settings: Record<string, unknown>, address: Part['address']): Part {
  const { listener, server } = hosted
  const firstApp = { hosted, settings, prefix: '' }
  return {
    listener,
    server,
    address,
    upgrade: (req, socket, head) => server?.emit('upgrade', req, socket, head) ?? false,
    model: once(async () => hosted.model()),
    appAt: () => firstApp,
    firstApp,
  }
}
