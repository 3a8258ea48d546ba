import type { Probe } from '../../model/index.ts'
import type { Entry } from '../common/order/entries.ts'
import type { Hit } from '../common/order/ordered-model.ts'
import type { Params } from '../common/paths/scope.ts'
import type { HonoApp, HonoRoute, HonoRouter } from './internals.ts'

/** With the line of Hono's table that stands for it; error and not-found handlers have none. */
export type HonoEntry = Entry & { line?: HonoRoute }

function decode(value: string): string {
  try {
    return decodeURIComponent(value)
  } catch {
    return value
  }
}

function matches(router: HonoRouter, method: string, path: string): Map<HonoRoute, Params> {
  const [found, stash] = router.match(method, path)
  const paramsOf = (given: Record<string, string | number>): Params => {
    const values = Object.entries(given).map(([name, value]) => [name, stash ? stash[value as number] : value])
    return Object.fromEntries(
      values.flatMap(([name, value]) => (typeof value === 'string' ? [[name, decode(value)]] : [])),
    )
  }
  return new Map(found.map(([[, line], given]) => [line, paramsOf(given ?? {})]))
}

export function takes({ router }: HonoApp, line: HonoRoute, method: string, path: string): boolean {
  return router.match(method, decodeURI(path))[0].some(([[, found]]) => found === line)
}

export function lookUpIn(app: HonoApp, entries: HonoEntry[]): (probe: Probe) => Hit[] {
  const { router } = app
  const methods = new Set(app.routes.map(({ method }) => method).filter(method => method !== 'ALL'))
  const order = new Map(entries.map((entry, index) => [entry, index]))
  const byLine = new Map<HonoRoute | undefined, HonoEntry[]>()
  for (const entry of entries) byLine.set(entry.line, [...(byLine.get(entry.line) ?? []), entry])
  return ({ method, url, headers }) => {
    const address = URL.parse(`http://${headers.host}${url}`)
    if (!address) return [{ rejection: 'The host and path do not make a URL.' }]
    const request = {
      url: address.href,
      method,
      get headers() {
        return new Headers(headers)
      },
    }
    const path = app.getPath(request, { env: {} })
    const taken = matches(router, method === 'HEAD' ? 'GET' : method, path)
    const byPath = new Map([...methods].flatMap(other => [...matches(router, other, path)]))
    const lines = new Set([undefined, ...taken.keys(), ...byPath.keys()])
    const near = [...lines].flatMap(line => byLine.get(line) ?? []).sort((a, b) => order.get(a)! - order.get(b)!)
    return near.flatMap((entry): Hit | [] => {
      const { line } = entry
      if ('layer' in entry) return !line || taken.has(line) ? { entry } : []
      const params = taken.get(line!) ?? byPath.get(line!)
      return params ? { entry, params, takesMethod: taken.has(line!) } : []
    })
  }
}
