// Tells whether a function serves a tRPC router, and which.
import { closedOverAll, definitionSite } from '../../process/inspector.ts'
import { freeVariablesOf, textOf, treeOf } from '../../source/index.ts'
import { bare, calledName, keyOf, namesOf, onlyExpressionOf, stringOf, walk, type Node } from '../../source/syntax.ts'
import { packageAt } from '../common/naming/package-name.ts'
import { isRouter, ownValue, type MountOptions } from './internals.ts'

export interface Mount extends MountOptions {
  /** The function does nothing else, so the procedures are all that is behind it. */
  isWhole: boolean
}

/** Every adapter of tRPC's ends in one of these. */
const SERVES = /(?:nodeHTTP|fetch|fastify)RequestHandler/
const FACTORY_OPTIONS = ['opts', 'rest']

const mounts = new WeakMap<Function, Mount | undefined>()

/** For a function that one of tRPC's adapters made, which holds the options that it was given. */
function ofAdapter(fn: Function): Mount | undefined {
  const variables = closedOverAll(fn, name => FACTORY_OPTIONS.includes(name) || name === 'endpoint')
  const holders = FACTORY_OPTIONS.map(name => variables.get(name))
  const options = holders
    .flatMap(one => [ownValue(one, 'trpcOptions'), one])
    .find(one => isRouter(ownValue(one, 'router')))
  const endpoint = variables.get('endpoint')
  return options
    ? { ...(options as MountOptions), ...(typeof endpoint === 'string' && { endpoint }), isWhole: true }
    : undefined
}

/** For a function of the user's that calls `fetchRequestHandler({ endpoint: '/trpc', router, req })` or its like. */
function ofCaller(fn: Function): Mount | undefined {
  const root = treeOf(fn)?.root
  if (!root) return undefined
  const names = freeVariablesOf(fn)
  const variables = closedOverAll(fn, name => names.has(name), names.size)
  function valueOf(node: Node | undefined): unknown {
    const [variable, ...keys] = (node && namesOf(node)) ?? []
    if (variable === undefined) return node?.type === 'Literal' ? node.value : stringOf(node)
    return keys.reduce((holder, key) => Reflect.get(Object(holder), key), variables.get(variable))
  }
  const found: Mount[] = []
  walk(root, node => {
    if (node.type !== 'CallExpression' || !SERVES.test(calledName(node) ?? '')) return
    const given = node.arguments[0] && bare(node.arguments[0])
    const properties = given?.type === 'ObjectExpression' ? given.properties : []
    const options: Partial<MountOptions> = Object.assign(
      {},
      ...properties.map(each =>
        each.type === 'SpreadElement' ? valueOf(each.argument) : { [keyOf(each) ?? '']: valueOf(each.value) },
      ),
    )
    if (isRouter(options.router))
      found.push({ ...options, router: options.router, isWhole: onlyExpressionOf(root.body) === node })
  })
  return found.length === 1 ? found[0] : undefined
}

export const mayServeTrpc = (fn: unknown): fn is Function => typeof fn === 'function' && SERVES.test(textOf(fn))

export function mountOf(fn: unknown): Mount | undefined {
  if (!mayServeTrpc(fn)) return undefined
  if (!mounts.has(fn)) mounts.set(fn, packageAt(definitionSite(fn))?.includes('trpc') ? ofAdapter(fn) : ofCaller(fn))
  return mounts.get(fn)
}
