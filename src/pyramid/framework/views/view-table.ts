import { parseAccept, parseMediaType, qualityOf, type MediaType } from '../../../http/accept.ts'
import { HttpException, type HttpRequest } from '../../../http/index.ts'
import { listOf } from '../callables.ts'
import { keyOf, kindsOf } from '../markers.ts'
import type { ViewEntry } from './types.ts'

const PREFERRED_TYPES = [
  'text/html',
  'application/xhtml+xml',
  'application/xml',
  'text/xml',
  'text/plain',
  'application/json',
]
const NONE: readonly ViewEntry[] = []

/** More predicates first, then the heavier set. */
function byPredicates({ predicates: a }: ViewEntry, { predicates: b }: ViewEntry): number {
  if (a.length !== b.length) return b.length - a.length
  const differs = a.findLastIndex((predicate, index) => predicate.weight !== b[index]!.weight)
  return differs === -1 ? 0 : b[differs]!.weight - a[differs]!.weight
}

function tieRank({ type, subtype, params }: MediaType): number {
  const known = PREFERRED_TYPES.indexOf(`${type}/${subtype}`)
  return (known === -1 ? PREFERRED_TYPES.length : known) * 2 + (params === '' ? 1 : 0)
}

interface SortedViews {
  /** Those without `accept`. */
  plain: ViewEntry[]
  offers: { offer: MediaType; views: ViewEntry[] }[]
}

/** The views of one name and context. */
class ViewGroup {
  readonly #added = new Map<string, ViewEntry>()
  #sorted: SortedViews | undefined

  /** A view of a later commit replaces the one with its predicates. */
  add(entry: ViewEntry): void {
    this.#added.set(entry.predicateKey, entry)
    this.#sorted = undefined
  }

  /** In the order to try them. Without a request, for a client that takes anything. */
  ordered(request: HttpRequest | undefined): readonly ViewEntry[] {
    const { plain, offers } = (this.#sorted ??= this.#sort())
    if (offers.length === 0) return plain
    const ranges = parseAccept(request?.headers.get('accept') ?? null)
    const rated = offers.map(({ offer, views }) => ({ views, quality: qualityOf(offer, ranges) }))
    const taken = rated.filter(({ quality }) => quality > 0).sort((a, b) => b.quality - a.quality)
    // Those that the client does not take go last, where their own predicate refuses them.
    return [...new Set([...taken.flatMap(({ views }) => views), ...plain, ...rated.flatMap(({ views }) => views)])]
  }

  #sort(): SortedViews {
    const plain: ViewEntry[] = []
    const byType = new Map<string, ViewEntry[]>()
    for (const entry of this.#added.values()) {
      const accept = entry.predicates.find(({ option, negated }) => option === 'accept' && !negated)
      if (!accept) plain.push(entry)
      for (const type of listOf(accept?.value as string | undefined)) {
        byType.set(type.toLowerCase(), [...(byType.get(type.toLowerCase()) ?? []), entry])
      }
    }
    const offers = [...byType].map(([type, views]) => ({
      offer: parseMediaType(type)!,
      views: views.sort(byPredicates),
    }))
    return { plain: plain.sort(byPredicates), offers: offers.sort((a, b) => tieRank(a.offer) - tieRank(b.offer)) }
  }
}

interface NamedViews {
  anyContext: ViewGroup | undefined
  byContext: Map<object, ViewGroup> | undefined
}

/** The views of one route, or those of none. */
export class ViewTable {
  readonly #unnamed: NamedViews = { anyContext: undefined, byContext: undefined }
  #named: Map<string, NamedViews> | undefined

  add(entry: ViewEntry): void {
    let views = this.#viewsNamed(entry.name)
    if (!views) (this.#named ??= new Map()).set(entry.name, (views = { anyContext: undefined, byContext: undefined }))
    if (!entry.context) return (views.anyContext ??= new ViewGroup()).add(entry)
    const key = keyOf(entry.context)
    if (!views.byContext?.has(key)) (views.byContext ??= new Map()).set(key, new ViewGroup())
    views.byContext.get(key)!.add(entry)
  }

  /** The views for a name and context, in the order to try them. */
  candidates(name: string, context: unknown, request: HttpRequest): readonly ViewEntry[] {
    const views = this.#viewsNamed(name)
    const general = views?.anyContext?.ordered(request) ?? NONE
    if (!views?.byContext) return general
    const kinds = kindsOf(context)
    // An HTTP exception is already the answer, so a view for all errors does not get it.
    if (context instanceof HttpException) kinds.length = kinds.indexOf(HttpException.prototype) + 1
    return [...kinds.flatMap(kind => views.byContext!.get(kind)?.ordered(request) ?? NONE), ...general]
  }

  /** Every view; of one name, those for a subclass before those for its base. */
  all(): readonly ViewEntry[] {
    if (!this.#named && !this.#unnamed.byContext) return this.#unnamed.anyContext?.ordered(undefined) ?? NONE
    return [this.#unnamed, ...(this.#named?.values() ?? [])].flatMap(({ anyContext, byContext = [] }) => {
      const specific = [...byContext]
        .sort(([a], [b]) => kindsOf(b).length - kindsOf(a).length)
        .map(([, group]) => group)
      return [...specific, anyContext].flatMap(group => group?.ordered(undefined) ?? NONE)
    })
  }

  #viewsNamed(name: string): NamedViews | undefined {
    return name === '' ? this.#unnamed : this.#named?.get(name)
  }
}
