import { messageOf } from '../../base/index.ts'
import { HttpBadRequest } from '../exceptions.ts'
import { tooDeep, type RequestLimits } from './limits.ts'

const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}')

function isDeeperThan(text: string, limit: number): boolean {
  if (text.length <= limit) return false
  let depth = 0
  let inString = false
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code === QUOTE) inString = !inString
    else if (inString) index += code === BACKSLASH ? 1 : 0
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--
    else if ((code === OPEN_LIST || code === OPEN_OBJECT) && ++depth > limit) return true
  }
  return false
}

export function parseJson(text: string, limits: RequestLimits): unknown {
  if (text === '') throw new HttpBadRequest('The request has no body, and JSON was expected.')
  if (isDeeperThan(text, limits.depth)) throw tooDeep(limits)
  try {
    return JSON.parse(text)
  } catch (cause) {
    throw new HttpBadRequest(`The request body is not valid JSON: ${messageOf(cause)}`, { cause })
  }
}
