import type { Upload } from './upload.ts'

export type FormEntry = readonly [name: string, value: string | Upload]

/**
 * The fields of a form in the order sent, read like a `FormData`.
 * It is not one, because touching that global makes Node load its whole HTTP client.
 */
export class Form implements Iterable<[string, string | Upload]> {
  readonly #entries: readonly FormEntry[]

  /** @internal */
  constructor(entries: readonly FormEntry[] = []) {
    this.#entries = entries
  }

  get size(): number {
    return this.#entries.length
  }

  /** The first value with this name. */
  get(name: string): string | Upload | null {
    return this.#entries.find(entry => entry[0] === name)?.[1] ?? null
  }

  /** The first value with this name that is text. A client can send a file under any name. */
  getText(name: string): string | null {
    return this.getAll(name).find(value => typeof value === 'string') ?? null
  }

  /** The first value with this name that is a file. */
  getFile(name: string): Upload | null {
    return this.getAll(name).find(value => typeof value !== 'string') ?? null
  }

  getAll(name: string): (string | Upload)[] {
    return this.#entries.filter(entry => entry[0] === name).map(entry => entry[1])
  }

  has(name: string): boolean {
    return this.get(name) !== null
  }

  *keys(): IterableIterator<string> {
    for (const [name] of this.#entries) yield name
  }

  *values(): IterableIterator<string | Upload> {
    for (const [, value] of this.#entries) yield value
  }

  *entries(): IterableIterator<[string, string | Upload]> {
    for (const [name, value] of this.#entries) yield [name, value]
  }

  forEach(visit: (value: string | Upload, name: string, form: Form) => void): void {
    for (const [name, value] of this.#entries) visit(value, name, this)
  }

  [Symbol.iterator](): IterableIterator<[string, string | Upload]> {
    return this.entries()
  }

  /** An object in which a repeated name holds a list. */
  toJSON(): Record<string, string | Upload | (string | Upload)[]> {
    const groups = new Map<string, (string | Upload)[]>()
    for (const [name, value] of this.#entries) {
      if (!groups.get(name)?.push(value)) groups.set(name, [value])
    }
    return Object.fromEntries([...groups].map(([name, values]) => [name, values.length > 1 ? values : values[0]!]))
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return this.toJSON()
  }
}
