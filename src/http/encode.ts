// Percent-encoding, for each part of a URL.

function encodeAll(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, run => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'))
}

export const encodeSegment = (value: unknown): string => encodeAll(String(value), /[^\w.~!$&'()*+,;=:@-]+/g)
export const encodePath = (value: unknown): string => encodeAll(String(value), /[^\w.~!$&'()*+,;=:@/-]+/g)
export const encodeLiteral = (text: string): string => encodeAll(text, /[^\w.~/-]+/g)
/** Encodes what may not stand in a URL, and keeps `%XX`. */
export const encodeUrl = (url: string): string => encodeAll(url, /[^\x21-\x7e]+/g)
