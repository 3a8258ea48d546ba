// Node keeps an ES module for good under its URL, so a renewed one gets a query. On Node 20 this runs in the hooks' thread.
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads'

export interface Renewal {
  urls: string[]
  round: number
}

interface Resolved {
  url: string
}

interface Loaded {
  format?: string | undefined
  source?: string | Uint8Array | undefined
}

const QUERY = '?renewed='
const rounds = new Map<string, number>()
let port: MessagePort

export function takeRenewal({ urls, round }: Renewal): void {
  for (const url of urls) rounds.set(url, round)
}

export const renewedUrl = (found: Resolved): Resolved =>
  rounds.has(found.url) ? { ...found, url: found.url + QUERY + rounds.get(found.url) } : found

/** An entry compares `import.meta.url` with `process.argv[1]` to learn whether it should listen. */
export function renewedSource(url: string, loaded: Loaded): Loaded {
  if (!url.includes(QUERY) || loaded.format !== 'module' || loaded.source === undefined) return loaded
  const code = Buffer.from(loaded.source).toString()
  if (!code.includes('import.meta.url')) return loaded
  const plain = JSON.stringify(url.slice(0, url.lastIndexOf(QUERY)))
  return { ...loaded, source: `import.meta.url = ${plain};${code.replace(/^\uFEFF?#!/, '//')}` }
}

export function initialize(given: MessagePort): void {
  port = given
}

type Next<Result> = (target: string, context: object) => Promise<Result>

export async function resolve(specifier: string, context: object, next: Next<Resolved>): Promise<Resolved> {
  for (let sent; (sent = receiveMessageOnPort(port));) takeRenewal(sent.message as Renewal)
  return renewedUrl(await next(specifier, context))
}

export async function load(url: string, context: object, next: Next<Loaded>): Promise<Loaded> {
  return renewedSource(url, await next(url, context))
}
