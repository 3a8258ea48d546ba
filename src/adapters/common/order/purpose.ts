// What a middleware is for, as far as its code shows. A guess here only ever decides whether order is worth a warning.
import { closedOverAll, definitionSite, unbound } from '../../../process/inspector.ts'
import { flowOf, hasNode, literalsOf, propertiesIn, treeOf } from '../../../source/index.ts'
import { bare, calledName, keyOf, onlyExpressionOf, stringOf, type Node } from '../../../source/syntax.ts'
import { packageAt } from '../naming/package-name.ts'

/** What names such as `['Boom', 'notFound']` mean inside a function. */
export function valueIn(fn: Function, [variable = '', ...keys]: string[]): unknown {
  // Compilers write an export as a getter, so the members are read as the function itself would read them.
  const root: unknown =
    closedOverAll(fn, name => name === variable, 1).get(variable) ?? Reflect.get(globalThis, variable)
  try {
    return keys.reduce((holder, key) => Reflect.get(Object(holder), key), root)
  } catch {
    return undefined
  }
}

/** Whether it is certain that a function never hands a request on. Slower than `flowOf`, and proves more. */
export function provablyEnds(given: Function, nextIndex: number): boolean {
  const fn = unbound(given)
  return fn.length === given.length && flowOf(fn, nextIndex, names => valueIn(fn, names)) === 'ends'
}

/** Whether it ends every request, for certain or as it seems. */
export function seemsToEnd(fn: Function, nextIndex: number): boolean {
  const flow = flowOf(fn, nextIndex)
  return flow === 'unknown' ? provablyEnds(fn, nextIndex) : flow !== 'passes'
}

const hasText = (fn: Function, pattern: RegExp): boolean =>
  literalsOf(fn).some(literal => typeof literal === 'string' && pattern.test(literal))

/** It answers with a file, as the closing route of a single-page app does. */
export const sendsPage = (fn: Function): boolean => propertiesIn(fn).has('sendFile') || hasText(fn, /index\.html/)

export function onlyRedirects(fn: Function): boolean {
  const body = treeOf(fn)?.root.body
  const node = body && onlyExpressionOf(body)
  return node?.type === 'CallExpression' && calledName(node) === 'redirect'
}

/** Whether a node compares a property of one of these names with something. */
export function compares(node: Node, key: RegExp, isWanted = (_other: Node): boolean => true): boolean {
  if (node.type !== 'BinaryExpression' || !/^[!=]==?$/.test(node.operator)) return false
  return [
    [node.left, node.right],
    [node.right, node.left],
  ].some(([one, other]) => key.test(keyOf(bare(one!)) ?? '') && isWanted(other!))
}

/** It is a route written by hand: `if (ctx.path === '/ping')`. */
const picksItsPath = (fn: Function): boolean =>
  hasNode(
    fn,
    /==/,
    node =>
      'operator' in node &&
      node.operator[0] === '=' &&
      compares(node, /^(?:path|url|originalUrl)$/, other => stringOf(other) !== undefined),
  )

const NOT_FOUND = /\b404\b|not[ _-]?found/i
const LEFTOVER_PACKAGES =
  /static|(?<!ob|re)serve|favicon|fallback|history|allowedMethods|proxy|swagger|not.?found|404|error|vite|webpack|render|ssr|graphql|^handler$/i
const LEFTOVER_WORK =
  /^(?:render\w*|ssrLoadModule|transformIndexHtml|middlewares|web|pipe|createReadStream)$|not_?found/i

/** Whether it answers what the routes have left, and so is rightly added after them. */
export function answersLeftovers(fn: Function, name: string): boolean {
  if (hasNode(fn, /404/, node => node.type === 'Literal' && node.value === 404) || hasText(fn, NOT_FOUND)) return true
  if (sendsPage(fn) || picksItsPath(fn) || [...propertiesIn(fn)].some(key => LEFTOVER_WORK.test(key))) return true
  // The name of one of the user's own functions proves nothing.
  const site = definitionSite(unbound(fn))
  const owner = packageAt(site)
  return (!site || !!owner) && LEFTOVER_PACKAGES.test(name)
}
