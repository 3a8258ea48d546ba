import { UserError, didYouMean, printable, type Place } from '../../base/index.ts'
import type { UrlMount } from '../plan.ts'

const DOMAIN_FORM = /^domain\s+(\S+)(?:\s+port\s+(\d+))?(?:\s+(\/.*))?$/
const AS_URL = /^(?:https?:\/\/([^/\s]+)|((?:[\w-]+\.[\w.-]+|localhost)(?::\d+)?))?(\/.*)?$/

/** Reads `/blog`, `http://example.com:8080/blog`, `example.com/blog` or `domain example.com port 8080 /blog`. */
export function parseMount(key: string, place: Place): Pick<UrlMount, 'host' | 'prefix'> {
  const byDomain = DOMAIN_FORM.exec(key)
  const url = AS_URL.exec(key)
  if (!byDomain && !url) {
    throw new UserError(`"${printable(key)}" is not an address to mount an app at.`, {
      place,
      remedy: `${didYouMean(key, ['not_found_app'])}Write "/prefix" or "domain example.com /prefix".`,
    })
  }
  const host = byDomain ? [byDomain[1], byDomain[2]].filter(Boolean).join(':') : (url![1] ?? url![2])
  const segments = ((byDomain ?? url)![3] ?? '').split('/').filter(Boolean)
  return { host: host?.toLowerCase() ?? null, prefix: segments.map(segment => `/${segment}`).join('') }
}

export function inMatchingOrder(mounts: UrlMount[]): UrlMount[] {
  const hasPort = ({ host }: UrlMount): number => Number(/:\d+$/.test(host ?? ''))
  return mounts.toSorted(
    (a, b) =>
      Number(b.host !== null) - Number(a.host !== null) || b.prefix.length - a.prefix.length || hasPort(b) - hasPort(a),
  )
}
