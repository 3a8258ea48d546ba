type Value = string | number | boolean

/** The fields of a query or a form. A list repeats its name. */
export type Fields<Extra = never> =
  | Iterable<readonly [string, Value | Extra]>
  | Record<string, Value | Extra | readonly (Value | Extra)[] | undefined>

export function pairsOf<Extra>(fields: Fields<Extra> = {}): [string, Value | Extra][] {
  const entries: [string, unknown][] =
    Symbol.iterator in fields ? [...(fields as Iterable<never>)] : Object.entries(fields)
  return entries.flatMap(([name, value]) => [value ?? []].flat().map(each => [name, each] as [string, Value | Extra]))
}

export function urlencoded(fields: Fields | undefined): string {
  return new URLSearchParams(
    pairsOf(fields).map(([name, value]) => [name, String(value)] as [string, string]),
  ).toString()
}

export function withQuery(path: string, query: Fields | undefined): string {
  const encoded = urlencoded(query)
  return encoded ? `${path}${path.includes('?') ? '&' : '?'}${encoded}` : path
}

export interface Payload {
  /** Sent as a form: multipart if it holds a file, otherwise URL-encoded. */
  form?: Fields<Blob> | undefined
  json?: unknown
}

export interface Encoded {
  type: string
  body: string | Blob
}

const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`

function multipart(pairs: [string, Value | Blob][]): Encoded {
  const boundary = `pyramidion-${process.getBuiltinModule('node:crypto').randomUUID()}`
  const parts = pairs.flatMap(([name, value]) => {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`
    if (typeof value !== 'object') return [`${head}\r\n\r\n${value}\r\n`]
    const filename = quoted((value as File).name ?? 'blob')
    return [
      `${head}; filename=${filename}\r\nContent-Type: ${value.type || 'application/octet-stream'}\r\n\r\n`,
      value,
      '\r\n',
    ]
  })
  return { type: `multipart/form-data; boundary=${boundary}`, body: new Blob([...parts, `--${boundary}--\r\n`]) }
}

export function encodePayload({ form, json }: Payload): Encoded | undefined {
  if (json !== undefined) return { type: 'application/json', body: JSON.stringify(json) }
  if (form === undefined) return undefined
  const pairs = pairsOf(form)
  if (pairs.some(([, value]) => value instanceof Blob)) return multipart(pairs)
  return { type: 'application/x-www-form-urlencoded', body: urlencoded(pairs as Fields) }
}
