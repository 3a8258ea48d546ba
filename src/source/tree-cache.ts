// Keeps syntax trees, and what follows from a text alone, between runs: reading them back is quicker and loads no parser.
import { statSync } from 'node:fs'
import { crc32 } from 'node:zlib'
import { readEntry, writeEntry } from '../base/files/cache-files.ts'
import { workingFolder } from '../base/index.ts'
import { walk, type Node } from './syntax.ts'

/** How many bytes are kept of trees that this run did not need. */
const MOST_UNUSED = 2_000_000

/** `null` for a text that does not parse. */
type Parsed = { root?: Node } | null

function revive(json: string): Parsed {
  const parsed = JSON.parse(json) as Parsed
  if (!parsed?.root || !json.includes('"regex":{')) return parsed
  walk(parsed.root, node => {
    if (node.type === 'Literal' && node.regex) node.value = new RegExp(node.regex.pattern, node.regex.flags)
  })
  return parsed
}

/** The trees of one project, in one file. */
class Store {
  readonly #slot = `syntax ${import.meta.dirname} ${workingFolder()}`
  /** Another build may read the same text in another way. */
  readonly #head = `${this.#slot} ${process.version} ${import.meta.filename} ${statSync(import.meta.filename).mtimeMs}\n`
  readonly #stored = new Map<string, Buffer>()
  readonly #used = new Set<string>()
  readonly #added = new Map<string, Parsed>()

  constructor() {
    const entry = readEntry(this.#slot)
    const start = Buffer.byteLength(this.#head)
    if (entry?.toString('utf8', 0, start) !== this.#head) return
    let offset = entry.indexOf('\n', start) + 1
    for (const [key, length] of JSON.parse(entry.toString('utf8', start, offset)) as [string, number][])
      this.#stored.set(key, entry.subarray(offset, (offset += length)))
  }

  get(key: string, parse: () => Parsed): Parsed {
    const stored = this.#stored.get(key)
    this.#used.add(key)
    if (stored) return revive(stored.toString())
    if (this.#added.size === 0) process.once('exit', () => this.#save())
    const parsed = parse()
    this.#added.set(key, parsed)
    return parsed
  }

  #save(): void {
    const kept: [string, Buffer][] = []
    for (const [key, parsed] of this.#added) {
      try {
        kept.push([key, Buffer.from(JSON.stringify(parsed))])
      } catch {
        // It is too deep for JSON or holds a BigInt, and is parsed each time.
      }
    }
    if (kept.length === 0) return
    let unused = 0
    for (const [key, bytes] of this.#stored)
      if (this.#used.has(key) || (unused += bytes.length) <= MOST_UNUSED) kept.push([key, bytes])
    const index = JSON.stringify(kept.map(([key, bytes]) => [key, bytes.length]))
    writeEntry(this.#slot, Buffer.concat([Buffer.from(`${this.#head}${index}\n`), ...kept.map(([, bytes]) => bytes)]))
  }
}

let store: Store | undefined

/** What `parse` gives for a text: plain data, with any tree as its `root`. `kind` tells apart the readings of one text. */
export function cachedReading<Result extends object>(
  kind: string,
  text: string,
  parse: () => Result | undefined,
): Result | undefined {
  // Many short texts have one length, so one checksum would not tell them apart safely.
  const key = `${kind} ${text.length} ${crc32(text)} ${crc32(text.slice(text.length >> 1))}`
  return ((store ??= new Store()).get(key, () => parse() ?? null) as Result | null) ?? undefined
}
