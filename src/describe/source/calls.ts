import { startsFunction } from './definitions.ts'
import type { Tokens } from './tokens.ts'

// A call is known here by the index of its opening bracket.

const LEADS_EXPRESSION = /^(?:await|void|return|new|yield)$/
const MOST_METHODS_OF_A_PATH = 16

/** The call that a stack frame points into. */
export function callAt(tokens: Tokens, index: number): number | undefined {
  for (let at = index; ; at = tokens.partner(at) + 1) {
    at = tokens.pastTypeArguments(at, 1)
    const text = tokens.text(at)
    if (text === '(') return at
    if (!tokens.isWord(at) && !/^(?:[.@![\]]|\?\.)$/.test(text)) return undefined
    if (text === ']') at = tokens.partner(at)
  }
}

interface Callee {
  /** Its first token: where the statement starts, or the dot after an earlier call in a chain. */
  start: number
  comment: string | undefined
  earlierCall: number | undefined
}

function calleeOf(tokens: Tokens, call: number): Callee {
  let comment: string | undefined
  for (let at = tokens.pastTypeArguments(call - 1, -1); ; at--) {
    const text = tokens.text(at)
    if (text === ')') return { start: at + 1, comment, earlierCall: tokens.partner(at) }
    if (text === ']') at = tokens.partner(at)
    comment ??= commentAt(tokens, at)
    const goesOn = /^(?:[.!\]]|\?\.)$/.test(text) || /^\??\.$/.test(tokens.text(at - 1))
    if (!goesOn) return { start: at, comment, earlierCall: undefined }
  }
}

/** One that stands apart heads a group of calls. */
function commentAt(tokens: Tokens, index: number): string | undefined {
  const comment = tokens.comments.get(index)
  return comment?.apart ? undefined : comment?.text
}

/** The comment right above a call. In a chain, the one above the statement belongs to the first call alone. */
export function callComment(tokens: Tokens, call: number): string | undefined {
  const { start, comment, earlierCall } = calleeOf(tokens, call)
  if (comment !== undefined || earlierCall !== undefined) return comment
  let at = start
  while (LEADS_EXPRESSION.test(tokens.text(at - 1))) at--
  const isWholeValue = tokens.text(at - 1) === '=' && tokens.text(tokens.partner(call) + 1) !== '.'
  if (isWholeValue && tokens.text(at - 3) === 'const') at -= tokens.text(at - 4) === 'export' ? 4 : 3
  return commentAt(tokens, at)
}

/** In `route('/books').get(list).post(add)`, the call that gave `get` and `post` their path. */
export function pathCallBefore(tokens: Tokens, call: number): number | undefined {
  const takesText = (open: number): boolean => /^['"`]/.test(tokens.text(open + 1))
  let at: number | undefined = call
  for (let links = 0; at !== undefined && !takesText(at); links++) {
    at = links < MOST_METHODS_OF_A_PATH ? calleeOf(tokens, at).earlierCall : undefined
  }
  return at !== undefined && at !== call && itemsOf(tokens, at).length === 1 ? at : undefined
}

/** The first token of each argument of a call, or of each property of an object. */
function itemsOf(tokens: Tokens, open: number): number[] {
  const starts = []
  for (let at = open + 1, end = tokens.partner(open); at < end; at = Math.max(at, tokens.partner(at)) + 1) {
    if (at === open + 1 || tokens.text(at - 1) === ',') starts.push(at)
  }
  return starts
}

/** Where the handler of this name (empty for none) is written out among a call's arguments, if that is certain. */
export function inlineHandler(tokens: Tokens, call: number, name: string): number | undefined {
  const items = itemsOf(tokens, call)
  if (name === '') {
    const last = items.findLast(at => !/^['"`{]/.test(tokens.text(at)))
    return last !== undefined && startsFunction(tokens, last) ? last : undefined
  }
  const properties = items.filter(at => tokens.text(at) === '{').flatMap(at => itemsOf(tokens, at))
  const afterKeywords = (at: number): number =>
    /^(?:async|function)$/.test(tokens.text(at)) ? afterKeywords(at + 1) : at
  const written = items.filter(at => startsFunction(tokens, at))
  return [...written, ...properties].map(afterKeywords).find(at => {
    if (tokens.text(at) !== name) return false
    return tokens.text(at + 1) === '(' || (tokens.text(at + 1) === ':' && startsFunction(tokens, at + 2))
  })
}

/** Whether one of a call's arguments is just this name. */
export function passesName(tokens: Tokens, call: number, name: string): boolean {
  return itemsOf(tokens, call).some(at => tokens.text(at) === name && /^[,)]$/.test(tokens.text(at + 1)))
}

/** The calls that begin with two texts, by the first; `undefined` where several begin with the same. */
export function callsByName(tokens: Tokens): Map<string, { open: number; second: string } | undefined> {
  const found = new Map<string, { open: number; second: string } | undefined>()
  const isText = (at: number): boolean => tokens.text(at)[0] === "'" || tokens.text(at)[0] === '"'
  tokens.texts.forEach((text, open) => {
    if (text !== '(' || !isText(open + 1) || tokens.text(open + 2) !== ',' || !isText(open + 3)) return
    const name = tokens.text(open + 1).slice(1, -1)
    found.set(name, found.has(name) ? undefined : { open, second: tokens.text(open + 3).slice(1, -1) })
  })
  return found
}
