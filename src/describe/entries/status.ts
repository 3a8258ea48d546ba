import { STATUS_CODES } from 'node:http'

const letters = (text: string): string => text.toLowerCase().replace(/[^a-z]/g, '')
const BY_NAME = new Map(Object.entries(STATUS_CODES).map(([code, phrase]) => [letters(phrase!), code]))

/** The status that a type stands for: `404`, `HttpNotFound`, `NotFoundException` and `NotFoundError` are all 404. */
export function statusOf(type: string): string | undefined {
  if (/^[1-5](?:\d\d|XX)$/.test(type)) return type
  const name = letters(type).replace(/^http/, '')
  return BY_NAME.get(name) ?? BY_NAME.get(name.replace(/(?:error|exception)$/, ''))
}

export const phraseOf = (status: string | undefined): string | undefined => STATUS_CODES[status ?? '']
