// Notes where each procedure and middleware is written. tRPC keeps only a list of functions for each procedure.
import { userSite, type Site } from '../../base/index.ts'
import { intercept } from '../../process/patch.ts'
import type { Middleware, Procedure, Router } from './internals.ts'

/** The builder's call that added a function: `use`, `input` or `query`, say. */
export interface Addition {
  verb: string
  site: Site | null
  /** All that the call added. */
  functions: Middleware[]
}

/** By a procedure's list of functions, with an entry for each. */
export const additions = new WeakMap<Middleware[], Addition[]>()
/** Where `t.middleware(fn)` is written. */
export const middlewareSites = new WeakMap<Function, Site | null>()
export const routers = new Map<Router, Site | null>()

const VERBS = [
  'use',
  'input',
  'output',
  'meta',
  'errors',
  'concat',
  'unstable_concat',
  'experimental_caller',
  'query',
  'mutation',
  'subscription',
]

function watchBuilder(builder: Procedure): void {
  for (const verb of VERBS) {
    intercept<unknown, [Partial<Procedure>]>(builder, verb, ({ args: [given], proceed, wrapper }) => {
      const made = proceed() as Procedure
      const before = builder._def.middlewares
      const functions = made._def.middlewares.slice(before.length)
      const addition = { verb, site: userSite(undefined, wrapper), functions }
      const joined = verb.endsWith('concat') && given._def ? additions.get(given._def.middlewares) : undefined
      additions.set(made._def.middlewares, [
        ...(additions.get(before) ?? []),
        ...(joined ?? functions.map(() => addition)),
      ])
      if (typeof made === 'object') watchBuilder(made)
      return made
    })
  }
}

/** `initTRPC.create()` gives the object that everything else is made with. */
export function recordTrpc(initTRPC: object): void {
  intercept(Object.getPrototypeOf(initTRPC), 'create', ({ proceed: create }) => {
    const root = create() as { procedure: Procedure }
    watchBuilder(root.procedure)
    intercept<unknown, [Function]>(root, 'middleware', ({ args: [fn], proceed }) => {
      if (typeof fn === 'function') middlewareSites.set(fn, userSite())
      return proceed()
    })
    for (const name of ['router', 'mergeRouters']) {
      intercept(root, name, ({ proceed }) => {
        const router = proceed() as Router
        routers.set(router, userSite())
        return router
      })
    }
    return root
  })
}
