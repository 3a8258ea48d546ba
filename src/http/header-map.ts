export type HeaderValue = string | number | readonly string[]
export type HeaderSource = Iterable<readonly [string, HeaderValue]> | Record<string, HeaderValue | undefined>
export type HeaderFields = Record<string, string | string[] | undefined>

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/
const FORBIDDEN = /[^\t\x20-\x7e\x80-\xff]/

function checked(name: string, value: string | number): string {
  const text = String(value)
  if (!TOKEN.test(name) || name === '__proto__') throw new TypeError(`${JSON.stringify(name)} is no header name.`)
  if (FORBIDDEN.test(text)) {
    throw new TypeError(`The header ${name} holds a line break or a character outside Latin-1. Encode its value.`)
  }
  return text
}

/** Headers with the methods of Fetch's `Headers`, which on Node costs too much to load and to fill. */
export class HeaderMap implements Iterable<[string, string]> {
  /** @internal By lower-case name, as Node reads and writes them. */
  fields: HeaderFields = {}

  constructor(source?: HeaderSource) {
    if (source === undefined) return
    for (const [name, value] of Symbol.iterator in source ? source : Object.entries(source)) {
      if (value !== undefined) this.append(name, value)
    }
  }

  /** @internal Reads and writes these very fields. */
  static over(fields: HeaderFields): HeaderMap {
    const headers = new HeaderMap()
    headers.fields = fields
    return headers
  }

  get(name: string): string | null {
    const value = this.fields[name.toLowerCase()]
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : null
  }

  has(name: string): boolean {
    return this.get(name) !== null
  }

  set(name: string, value: HeaderValue): void {
    this.delete(name)
    this.append(name, value)
  }

  append(name: string, value: HeaderValue): void {
    if (Array.isArray(value)) return value.forEach(each => this.append(name, each))
    const text = checked(name, value as string | number)
    const key = name.toLowerCase()
    if (key === 'set-cookie') this.fields[key] = [...this.getSetCookie(), text]
    else this.fields[key] = this.has(key) ? `${this.get(key)}, ${text}` : text
  }

  delete(name: string): void {
    delete this.fields[name.toLowerCase()]
  }

  getSetCookie(): string[] {
    return [this.fields['set-cookie'] ?? []].flat()
  }

  *entries(): IterableIterator<[string, string]> {
    for (const [name, value] of Object.entries(this.fields)) {
      for (const each of [value ?? []].flat()) yield [name, each]
    }
  }

  *keys(): IterableIterator<string> {
    for (const [name] of this) yield name
  }

  *values(): IterableIterator<string> {
    for (const [, value] of this) yield value
  }

  forEach(visit: (value: string, name: string) => void): void {
    for (const [name, value] of this) visit(value, name)
  }

  [Symbol.iterator](): IterableIterator<[string, string]> {
    return this.entries()
  }

  toJSON(): HeaderFields {
    return { ...this.fields }
  }
}
