import type { Tokens } from './tokens.ts'

const MODIFIER = /^(?:export|default|async|static|public|private|protected|override|readonly|abstract|\*)$/
const DECLARES = /^(?:const|let|var|function|class)$/
const ENDS_DECLARATION = /^(?:[;,{}[?&|]|)$/

/** The comment on the function whose head holds this token, or on the variable, property or method that it defines. */
export function definitionComment(tokens: Tokens, index: number): string | undefined {
  let named = false
  let wrapped = false
  for (let at = startOfHead(tokens, index); ;) {
    const comment = tokens.comments.get(at)
    // A comment that opens the file and stands apart is about the file.
    if (comment) return (wrapped && !named) || (comment.apart && at === 0) ? undefined : comment.text

    const decorator = decoratorEndingAt(tokens, at - 1)
    const before = tokens.text(at - 1)
    if (decorator !== undefined) at = decorator
    else if (before === '=' || before === ':' || MODIFIER.test(before) || DECLARES.test(before)) {
      named ||= before === '=' || before === ':' || before === 'default'
      at--
    } else if (before === '(' && !named) {
      wrapped = true
      at--
    } else if (ENDS_DECLARATION.test(before) || before === '(' || tokens.startsLine(at)) return undefined
    else if (!named && (before === '=>' || before === 'return')) return undefined
    else if (before === '>') at = Math.min(tokens.pastTypeArguments(at - 1, -1) + 1, at - 1)
    else at = Math.min(tokens.partner(at - 1), at - 1)
  }
}

/** A source map may point at the first parameter instead of the bracket before it. */
function startOfHead(tokens: Tokens, index: number): number {
  const isParameter = tokens.text(index - 1) === '(' && /^(?:\{|=>|:)$/.test(tokens.text(tokens.partner(index - 1) + 1))
  return isParameter ? index - 1 : index
}

/** The runtime places a class at its constructor, if it has one. */
export function classComment(tokens: Tokens, index: number): string | undefined {
  let at = index
  if (tokens.text(at) === 'constructor' || tokens.text(at - 1) === 'constructor') {
    while (at > 0 && tokens.text(at) !== 'class') at = Math.min(tokens.partner(at - 1), at - 1)
  }
  return definitionComment(tokens, at)
}

/** Whether the function here is what another returns, as a wrapper's or a factory's is. */
export function isReturned(tokens: Tokens, index: number): boolean {
  let at = startOfHead(tokens, index) - 1
  if (tokens.text(at - 1) === 'function') at--
  while (tokens.text(at) === 'function' || tokens.text(at) === 'async') at--
  return tokens.text(at) === 'return' || tokens.text(at) === '=>'
}

/** The `@` of the decorator whose last token this is. */
export function decoratorEndingAt(tokens: Tokens, index: number): number | undefined {
  let at = tokens.text(index) === ')' ? tokens.pastTypeArguments(tokens.partner(index) - 1, -1) : index
  while (tokens.text(at - 1) === '.') at -= 2
  return tokens.text(at - 1) === '@' ? at - 1 : undefined
}

/** The comment above, between or beneath the stacked decorators that this `@` is one of. */
export function decoratedComment(tokens: Tokens, index: number): string | undefined {
  let at = index
  while (tokens.text(at) === '@') {
    for (at += 2; tokens.text(at) === '.';) at += 2
    at = tokens.pastTypeArguments(at, 1)
    if (tokens.text(at) === '(') at = tokens.partner(at) + 1
  }
  return definitionComment(tokens, at)
}

export function startsFunction(tokens: Tokens, index: number): boolean {
  const at = tokens.text(index) === 'async' ? index + 1 : index
  const after = tokens.text(tokens.partner(at) + 1)
  return tokens.text(at) === 'function' || after === '=>' || (tokens.text(at) === '(' && after === ':')
}

/** Each name that the file gives to a function, with its token; `undefined` for a name given twice. */
export function functionsByName(tokens: Tokens): Map<string, number | undefined> {
  const found = new Map<string, number | undefined>()
  tokens.texts.forEach((text, at) => {
    const isConstant = text === 'const' && tokens.text(at + 2) === '=' && startsFunction(tokens, at + 3)
    if (text !== 'function' && !isConstant) return
    const name = tokens.text(at + 1)
    found.set(name, found.has(name) ? undefined : at + 1)
  })
  return found
}
