import type { Place } from '../../base/index.ts'
import { discriminatorKey } from './configuration/discriminators.ts'

/** A description of one registration, with its details as the entries of a map. */
export class Introspectable extends Map<string, any> {
  readonly category: string
  readonly discriminator: unknown
  readonly title: string
  readonly typeName: string | undefined
  /** The call that registered it. */
  place: Place | null = null
  /** @internal */
  readonly relations: [category: string, discriminator: unknown][] = []

  constructor(category: string, discriminator: unknown, title: string, typeName?: string, details: object = {}) {
    super(Object.entries(details))
    this.category = category
    this.discriminator = discriminator
    this.title = title
    this.typeName = typeName
  }

  relate(category: string, discriminator: unknown): this {
    this.relations.push([category, discriminator])
    return this
  }
}

/** Holds the descriptions of the actions that ran. */
export class Introspector {
  readonly #categories = new Map<string, Map<string, Introspectable>>()
  /** Few apps ever ask, so our own descriptions are made when one does. */
  #waiting: (() => readonly Introspectable[])[] = []

  add(introspectable: Introspectable): void {
    this.addLater(() => [introspectable])
  }

  /** @internal */
  addLater(describe: () => readonly Introspectable[]): void {
    this.#waiting.push(describe)
  }

  get(category: string, discriminator: unknown): Introspectable | undefined {
    return this.#all.get(category)?.get(discriminatorKey(discriminator))
  }

  /** In the order of registration. */
  getCategory(category: string): Introspectable[] {
    return [...(this.#all.get(category)?.values() ?? [])]
  }

  categories(): string[] {
    return [...this.#all.keys()].sort()
  }

  /** Those that it names, and those that name it. */
  related(subject: Introspectable): Introspectable[] {
    const names = (from: Introspectable, to: Introspectable): boolean =>
      from.relations.some(each => this.get(...each) === to)
    const all = [...this.#all.values()].flatMap(category => [...category.values()])
    return all.filter(other => names(subject, other) || names(other, subject))
  }

  remove(category: string, discriminator: unknown): void {
    this.#all.get(category)?.delete(discriminatorKey(discriminator))
  }

  get #all(): Map<string, Map<string, Introspectable>> {
    for (const each of this.#waiting.splice(0).flatMap(describe => describe())) {
      if (!this.#categories.has(each.category)) this.#categories.set(each.category, new Map())
      this.#categories.get(each.category)!.set(discriminatorKey(each.discriminator), each)
    }
    return this.#categories
  }
}
