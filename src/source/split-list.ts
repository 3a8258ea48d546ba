const LONGEST_LIST = 200_000
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' }
const COMMENT = /\/\/.*|\/\*[^]*?\*\//y
const STRING = /'(?:[^'\\\n]|\\[^])*'|"(?:[^"\\\n]|\\[^])*"/y
const REGEX = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y
const TYPE_ARGUMENTS = /<[^()\n]*>(?=\()/y
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[^]|\$(?!\{))*/y

function lengthAt(pattern: RegExp, text: string, index: number): number {
  pattern.lastIndex = index
  return pattern.exec(text)?.[0].length ?? 0
}

export interface SplitList {
  /** Trimmed, and without the comments that stand before them. */
  items: string[]
  /** The index after the closing bracket. */
  end: number
}

/**
 * The comma-separated items between the bracket at `start` and its partner, in JavaScript or TypeScript source.
 * A parser would cost more to load than most commands take; this gives up on what it cannot follow.
 */
export function splitList(text: string, start: number): SplitList | undefined {
  const expected: string[] = []
  const items: string[] = []
  let itemStart = start + 1
  let previous = ''
  for (let index = start; index < Math.min(text.length, start + LONGEST_LIST); index++) {
    const char = text[index]!
    if (char <= ' ') continue
    const comment = char === '/' ? lengthAt(COMMENT, text, index) : 0
    if (comment) {
      if (expected.length === 1 && !text.slice(itemStart, index).trim()) itemStart = index + comment
      index += comment - 1
      continue
    }
    if (char === '`' || (char === '}' && expected.at(-1) === '`')) {
      if (char === '}') expected.pop()
      index += 1 + lengthAt(TEMPLATE_TEXT, text, index + 1)
      if (text[index] === '$') {
        expected.push('`')
        index++
      }
    } else if (char === "'" || char === '"') index += Math.max(0, lengthAt(STRING, text, index) - 1)
    else if (char === '/' && '(,=:[!&|?;'.includes(previous)) index += Math.max(0, lengthAt(REGEX, text, index) - 1)
    else if (char === '<' && expected.length === 1) index += Math.max(0, lengthAt(TYPE_ARGUMENTS, text, index) - 1)
    else if (char in CLOSERS) expected.push(CLOSERS[char]!)
    else if (')]}'.includes(char) && expected.pop() !== char) return undefined
    if (expected.length === 0 || (char === ',' && expected.length === 1)) {
      const item = text.slice(itemStart, index).trim()
      if (item) items.push(item)
      if (expected.length === 0) return { items, end: index + 1 }
      itemStart = index + 1
    }
    previous = char
  }
  return undefined
}
