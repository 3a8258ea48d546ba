export interface MediaType {
  type: string
  subtype: string
  /** Without the weight. */
  params: string
  quality: number
}

const MEDIA_TYPE = /^([\w!#$%&'*+.^`|~-]+)\/([\w!#$%&'*+.^`|~-]+)$/

export function parseMediaType(text: string): MediaType | undefined {
  const [name = '', ...params] = text
    .toLowerCase()
    .split(';')
    .map(part => part.trim())
  const [, type, subtype] = MEDIA_TYPE.exec(name) ?? []
  const weightAt = params.findIndex(param => param.startsWith('q='))
  const quality = weightAt === -1 ? 1 : Number(params[weightAt]!.slice(2))
  if (!type || !subtype || !(quality >= 0 && quality <= 1)) return undefined
  const own = weightAt === -1 ? params : params.slice(0, weightAt)
  return { type, subtype, params: own.join(';').replaceAll('"', ''), quality }
}

/** The ranges of an `Accept` header, or `null` for anything, which a missing or malformed header means. */
export function parseAccept(header: string | null): MediaType[] | null {
  if (header === null) return null
  const ranges = header
    .split(',')
    .filter(part => part.trim() !== '')
    .map(parseMediaType)
  return ranges.length === 0 || ranges.includes(undefined) ? null : (ranges as MediaType[])
}

function specificity(range: MediaType, offer: MediaType): number {
  if (range.type === '*' && range.subtype === '*') return 1
  if (range.type !== offer.type) return 0
  if (range.subtype === '*') return 2
  if (range.subtype !== offer.subtype) return 0
  return range.params === '' ? 3 : range.params === offer.params ? 4 : 0
}

/**
 * How much the client wants an offer, from 0 to 1: the weight of the most specific range that covers it. Libraries
 * give only a ranking, with ties broken by the header's order, where the server's must decide.
 */
export function qualityOf(offer: MediaType, ranges: MediaType[] | null): number {
  if (ranges === null) return 1
  let best = 0
  let quality = 0
  for (const range of ranges) {
    const found = specificity(range, offer)
    if (found > best) [best, quality] = [found, range.quality]
  }
  return quality
}
