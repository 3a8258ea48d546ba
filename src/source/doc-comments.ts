// Which JSDoc comment belongs to which call, function or class.
import { firstIndex } from '../base/files/lines.ts'
import type { Comment } from './parse.ts'
import { holderOf, type SourceFile, type Written } from './source-file.ts'
import { bare, isCall, namesOf, type Call, type Node } from './syntax.ts'
import { startOf } from './tree.ts'
import { decoratorsOn } from './written-decorators.ts'

interface DocComment {
  /** Between the opening and the closing mark. */
  text: string
  /** A blank line stands between it and the code. */
  isApart: boolean
}

const COMMENTED_OUT_CODE = /^\s*[\w$.@ ]+\(|^\s*(?:export|function|const|async) .*[{(;]\s*$/
const LEADS_EXPRESSION = /^(?:AwaitExpression|UnaryExpression|ReturnStatement|YieldExpression)$/

const isDoc = ({ isBlock, text }: Comment): boolean => isBlock && /^\*(?!\*)/.test(text)

/** The JSDoc that comes last before a position, with nothing but other comments between. */
function docBefore({ comments, text }: SourceFile, offset: number): DocComment | undefined {
  let end = offset
  for (let index = firstIndex(comments.length, at => comments[at]!.end > offset) - 1; index >= 0; index--) {
    const comment = comments[index]!
    // The comment above code that was switched off belongs to that code.
    if (text.slice(comment.end, end).trim() || (!comment.isBlock && COMMENTED_OUT_CODE.test(comment.text))) break
    end = comment.start
    if (!isDoc(comment)) continue
    const gap = text.slice(comment.end, offset)
    const before = text.slice(text.lastIndexOf('\n', comment.start) + 1, comment.start).trim()
    const endsEarlierLine = gap.includes('\n') && /[^({[/]$/.test(before)
    return endsEarlierLine
      ? undefined
      : { text: comment.text.slice(1).replace(/\r\n?/g, '\n'), isApart: /\n\s*\n/.test(gap) }
  }
  return undefined
}

/** One that stands apart heads a group of calls. */
function closeDocBefore(source: SourceFile, offset: number): string | undefined {
  const comment = docBefore(source, offset)
  return comment?.isApart ? undefined : comment?.text
}

/** The comment right above a call. In a chain, the one above the statement belongs to the first call alone. */
export function callComment({ node: call, source }: Written<Call>): string | undefined {
  let link = bare(call.callee)
  for (; link.type === 'MemberExpression'; link = bare(link.object)) {
    const comment = link.computed
      ? undefined
      : closeDocBefore(source, source.text.lastIndexOf('.', link.property.start))
    if (comment !== undefined) return comment
  }
  if (isCall(link)) return undefined
  let start = call.start
  let isWholeValue = true
  for (const outer of source.tree?.around(call) ?? []) {
    const isDeclaration = /^(?:VariableDeclarat|ExportNamedDeclaration)/.test(outer.type)
    if (outer.type === 'MemberExpression') isWholeValue = false
    if (outer.start !== start && !LEADS_EXPRESSION.test(outer.type) && !(isDeclaration && isWholeValue)) break
    start = outer.start
  }
  return closeDocBefore(source, call.start) ?? closeDocBefore(source, start)
}

/** The comment above a node, or between or beneath its decorators. */
function commentOn(source: SourceFile, node: Node): DocComment | undefined {
  const decorators = decoratorsOn(node)
  const last = decorators.at(-1)
  const name = 'key' in node ? node.key : 'id' in node ? node.id : undefined
  const beneath = last && name && source.comments.findLast(each => each.start >= last.end && each.end <= name.start)
  const offsets = [...(beneath ? [beneath.end] : []), ...decorators.map(each => each.start).reverse(), startOf(node)]
  return offsets.reduce<DocComment | undefined>((found, offset) => found ?? docBefore(source, offset), undefined)
}

const GIVES_NAME =
  /^(?:VariableDeclarator|AssignmentExpression|Property|PropertyDefinition|MethodDefinition|ExportDefaultDeclaration)$/
const DECLARES = /^(?:VariableDeclaration|ExportNamedDeclaration)$/

/** The comment on a function, a class or a member, or on the variable, property or export that it defines. */
export function definitionComment({ node, source }: Written): string | undefined {
  let [inner, isNamed, isWrapped] = [node, false, false]
  for (const outer of source.tree?.around(node) ?? []) {
    const comment = commentOn(source, inner)
    // A comment that opens the file and stands apart is about the file.
    const isAboutFile = comment?.isApart && startOf(inner) === startOf(source.tree!.root.body[0]!)
    if (comment) return (isWrapped && !isNamed) || isAboutFile ? undefined : comment.text
    const wraps = !isNamed && isCall(outer) && outer.arguments[0] === inner && !!namesOf(outer.callee)
    const isBound = outer.type === 'MemberExpression' || (isCall(outer) && outer.callee === inner)
    if (outer.type === 'VariableDeclaration' && outer.declarations[0] !== inner) return undefined
    if (GIVES_NAME.test(outer.type)) isNamed = true
    else if (wraps) isWrapped = true
    else if (!isBound && !DECLARES.test(outer.type) && bare(outer) !== bare(inner)) return undefined
    inner = outer
  }
  return undefined
}

/** Whether a function is what another returns, as a wrapper's or a factory's is. */
export function isReturned(written: Written): boolean {
  const holder = holderOf(written)
  return holder?.type === 'ReturnStatement' || holder?.type === 'ArrowFunctionExpression'
}
