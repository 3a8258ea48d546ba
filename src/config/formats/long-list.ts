// A long JSON list is read by `JSON.parse`, which is several times faster than our reader, where that loses nothing.

const [QUOTE, BACKSLASH, COLON, NEWLINE, ZERO, NINE] = Buffer.from('"\\:\n09')
const [OPEN_LIST, CLOSE_LIST, OPEN_MAPPING, CLOSE_MAPPING] = Buffer.from('[]{}')
const SHORTEST = 4096
/** A number with more may not fit a double. */
const MOST_DIGITS = 15

interface Outline {
  end: number
  keys: number
  lineBreaks: number
}

/** Nothing for a list that is never closed, is nested too deep, or holds a long number. */
function outlineOf(text: string, start: number, levels: number): Outline | undefined {
  let [depth, keys, lineBreaks, digits] = [0, 0, 0, 0]
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at)
    digits = code >= ZERO! && code <= NINE! ? digits + 1 : 0
    if (digits > MOST_DIGITS) return undefined
    if (code === QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) if (text.charCodeAt(at) === BACKSLASH) at++
    } else if (code === COLON) keys++
    else if (code === NEWLINE) lineBreaks++
    else if (code === OPEN_LIST || code === OPEN_MAPPING) {
      if (++depth > levels) return undefined
    } else if ((code === CLOSE_LIST || code === CLOSE_MAPPING) && --depth === 0)
      return { end: at + 1, keys, lineBreaks }
  }
  return undefined
}

function keysIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let keys = 0
  if (Array.isArray(value)) for (const item of value) keys += keysIn(item)
  else for (const key in value) keys += 1 + keysIn((value as Record<string, unknown>)[key])
  return keys
}

/** The list that begins at `start`; nothing if it is short, or has a fault that our reader must find and name. */
export function readLongList(
  text: string,
  start: number,
  levels: number,
): (Outline & { items: unknown[] }) | undefined {
  const outline = outlineOf(text, start, levels)
  if (!outline || outline.end - start < SHORTEST) return undefined
  try {
    const items: unknown[] = JSON.parse(text.slice(start, outline.end))
    // Fewer keys than were written means that one is repeated.
    return keysIn(items) === outline.keys ? { ...outline, items } : undefined
  } catch {
    return undefined
  }
}
