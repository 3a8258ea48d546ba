// What cannot be a handler. It takes a row away, so it must be known or proven.
import { definitionSite } from '../../process/inspector.ts'
import { happensOnEveryPath } from '../../source/every-path.ts'
import { parameterAt, refersTo } from '../../source/flow.ts'
import { treeOf } from '../../source/index.ts'
import { keyOf, type Node } from '../../source/syntax.ts'

/** Not all of Hono's middleware: `serveStatic`, `cors` and `cache` answer requests. */
const HONOS_CHECKS =
  /[\\/]node_modules[\\/]hono[\\/]dist[\\/](?:cjs[\\/])?(?:validator|middleware[\\/](?:basic-auth|bearer-auth|body-limit|csrf|ip-restriction|jwk|jwt))[\\/]/
/** The members of a context through which no response can be given. */
const MAKES_NO_RESPONSE = /^(?:req|env|var|get|set|header)$/

function passesOrRefuses(fn: Function): boolean {
  const tree = treeOf(fn)
  if (!tree) return false
  const [context, next] = [parameterAt(tree, 0), parameterAt(tree, 1)]
  if (!context) return false
  // Those of calls such as `c.text('no', 401)`.
  const refusers = new Set<Node>()
  const passes = (node: Node): boolean => node.type === 'CallExpression' && refersTo(tree, node.callee, next)
  function isRefusal(node: Node): boolean {
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false
    const status = node.arguments[1]
    const refuses =
      refersTo(tree!, node.callee.object, context) &&
      /^(?:text|json|html|body)$/.test(keyOf(node.callee) ?? '') &&
      status?.type === 'Literal' &&
      Number(status.value) >= 400
    if (refuses) refusers.add(node.callee)
    return refuses
  }
  return (
    happensOnEveryPath(tree.root, { isEvent: node => passes(node) || isRefusal(node), excusesErrors: false }) &&
    tree
      .usesOf(context)
      .every(
        ({ parent }) =>
          refusers.has(parent) || (parent.type === 'MemberExpression' && MAKES_NO_RESPONSE.test(keyOf(parent) ?? '')),
      )
  )
}

/** Whether it hands on every request that it does not refuse. */
export const isSurelyMiddleware = (fn: Function): boolean =>
  passesOrRefuses(fn) || HONOS_CHECKS.test(definitionSite(fn)?.file ?? '')
