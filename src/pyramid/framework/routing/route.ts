import type { Place } from '../../../base/index.ts'
import type { HttpRequest, Matchdict } from '../../../http/index.ts'
import type { Predicate } from '../predicates/predicate.ts'
import type { UrlOptions } from '../request/urls.ts'
import type { RootFactory } from '../traversal/traverse.ts'
import { ViewTable } from '../views/view-table.ts'
import { matcherFor, type Matcher } from './matcher.ts'
import type { Part } from './pattern.ts'

/** What `request.matchedRoute` shows of a route. */
export interface MatchedRoute {
  readonly name: string
  /** With its prefix. */
  readonly pattern: string
}

/** Changes the parameters or options of each URL that is generated for a route. */
export type Pregenerator = (request: HttpRequest, params: Matchdict, options: UrlOptions) => Matchdict | void

export class Route implements MatchedRoute {
  readonly name: string
  readonly pattern: string
  readonly parts: Part[]
  readonly place: Place | null
  predicates: Predicate[] = []
  factory: RootFactory | undefined
  /** The path to traverse, filled in from the matchdict. */
  traverse: Part[] | undefined
  pregenerator: Pregenerator | undefined
  useGlobalViews = false
  /** It only generates URLs. */
  isStatic = false
  /** The scheme and host of a pattern that is a whole URL. */
  origin: Part[] | undefined
  /** Its place among the routes; the lowest that matches wins. */
  rank = 0
  views = new ViewTable()
  exceptionViews: ViewTable | undefined
  #matcher: Matcher | undefined

  constructor(name: string, pattern: string, parts: Part[], place: Place | null) {
    this.name = name
    this.pattern = pattern
    this.parts = parts
    this.place = place
  }

  /** The matchdict, if the pattern takes this decoded path. */
  match(path: string): Matchdict | null {
    return (this.#matcher ??= matcherFor(this.parts))(path)
  }

  get traverses(): boolean {
    return this.traverse !== undefined || this.parts.some(part => part.kind !== 'text' && part.name === 'traverse')
  }

  toJSON(): MatchedRoute {
    return { name: this.name, pattern: this.pattern }
  }
}
