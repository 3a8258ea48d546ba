// `--require`, `--require-auth` and `--except`.
import { METHODS } from 'node:http'
import type { AppModel, Route } from '../../model/index.ts'
import { mountsOf, patternOf } from '../access/targets.ts'
import { Paths } from '../access/paths.ts'
import type { AccessRow } from '../access/types.ts'
import { takesMethod } from '../methods.ts'
import { layerRow } from '../rows.ts'
import { globMatcher, guardMatcher, layerMatcher } from '../select-routes.ts'
import { locate, nameOf, type Finding } from './finding.ts'

export interface GateOptions {
  /** Middleware, guards or permissions that every route must have. */
  require: string[]
  /** The verdicts for an anonymous caller, if each must be `refused`. */
  access: AccessRow[] | undefined
  /** Each is `GLOB` or `METHOD GLOB`. */
  except: string[]
}

type Excepted = Pick<Route, 'name' | 'pattern' | 'methods'>

class Exceptions {
  readonly #all: { text: string; methods: string[] | undefined; matches(text: string): boolean; isUsed: boolean }[]

  constructor(texts: string[]) {
    this.#all = texts.map(text => {
      const [, word = '', glob] = /^(\S+)\s+(\S.*)$/.exec(text.trim()) ?? []
      const methods = word.toUpperCase().split(',')
      const hasMethod = glob !== undefined && (word === '*' || methods.every(method => METHODS.includes(method)))
      return {
        text,
        methods: hasMethod && word !== '*' ? methods : undefined,
        matches: globMatcher(hasMethod ? glob : text),
        isUsed: false,
      }
    })
  }

  /** The methods of a route that are not exempt. One for any method is exempt only as a whole, or as a mount. */
  remaining(route: Excepted, isMount = false): string[] {
    let left = route.methods
    for (const exception of this.#all) {
      const { methods, matches } = exception
      const names = [route.pattern, route.name ?? [], isMount ? route.pattern.replace(/(?<=.)\/\*$/, '') : []].flat()
      if (!names.some(matches) || methods?.some(method => takesMethod(route, method)) === false) continue
      exception.isUsed = true
      left = methods ? left.filter(method => !methods.includes(method) && !(isMount && methods.includes('GET'))) : []
    }
    return left
  }

  unused(): Finding[] {
    return this.#all.flatMap(({ text, isUsed }): Finding | [] =>
      isUsed
        ? []
        : {
            rule: 'unused-exception',
            severity: 'warning',
            message: `The exception "${text}" matches no route. Correct it, or remove it.`,
            source: null,
            related: [],
          },
    )
  }
}

function lacking(route: Route, name: string): Pick<Finding, 'severity' | 'message'> | undefined {
  if (guardMatcher(name)(route)) return undefined
  const isNamed = (each: string): boolean => layerMatcher(name)({ name: each })
  const wrappers = route.middleware.flatMap(layer => {
    const wraps = layer.wraps?.()
    return wraps?.names.some(isNamed) ? { layer, calls: wraps.calls } : []
  })
  const wrapper = wrappers.find(({ calls }) => calls === 'unknown') ?? wrappers[0]
  const subject = nameOf(route)
  if (!wrapper)
    return { severity: 'error', message: `${subject} lacks ${name}. Add it, or exempt the route with --except.` }
  const inside = `${subject} has ${name} only inside ${wrapper.layer.name}`
  return wrapper.calls === 'unknown'
    ? {
        severity: 'warning',
        message: `${inside}, which cannot be seen to call it always. p access asks the app itself.`,
      }
    : {
        severity: 'error',
        message: `${inside}, which can skip it. Add it outright, or exempt the route with --except.`,
      }
}

function unguardedRoutes(routes: Route[], names: string[], exceptions: Exceptions): Finding[] {
  const answering = routes.filter(
    route => (route.view !== null || route.opaque) && route.methods.length > 0 && route.origin !== 'framework',
  )
  const subject = answering.flatMap(route => {
    const methods = exceptions.remaining(route, route.opaque && route.origin === 'static')
    return methods.length === 0
      ? []
      : methods.length === route.methods.length
        ? route
        : (Object.create(route, { methods: { value: methods } }) as Route)
  })
  return names.flatMap(name =>
    subject.flatMap((route): Finding | [] => {
      const fault = lacking(route, name)
      return fault ? { rule: 'require', ...fault, ...locate(route), related: [] } : []
    }),
  )
}

async function unguardedMounts(model: AppModel, names: string[], exceptions: Exceptions): Promise<Finding[]> {
  const findings: Finding[] = []
  for (const mount of mountsOf(model)) {
    const target = { mount, method: '*' }
    const pattern = patternOf(target)
    if (exceptions.remaining({ name: null, pattern, methods: ['*'] }, true).length === 0) continue
    const { chain } = await model.explain({
      method: 'GET',
      url: new Paths(target).plain()[0]![0]!,
      headers: { host: 'localhost' },
    })
    const { source } = layerRow(mount)
    const upToIt = chain.slice(
      0,
      chain.findIndex(layer => layer.name === mount.name && layerRow(layer).source === source) + 1,
    )
    for (const name of names.filter(each => !upToIt.some(layerMatcher(each)))) {
      const message = `${mount.name} answers under ${pattern} without ${name}. Put the guard before it, or exempt it with --except.`
      if (
        !findings.some(
          other =>
            other.source === source &&
            other.pattern === pattern &&
            other.message.endsWith(message.slice(mount.name.length)),
        )
      )
        findings.push({ rule: 'require', severity: 'warning', message, source, pattern, related: [] })
    }
  }
  return findings
}

function openRows(rows: AccessRow[], routes: Route[], exceptions: Exceptions): Finding[] {
  const names = new Map(routes.map(({ pattern, name }) => [pattern, name]))
  return rows.flatMap(({ method, pattern, source, verdict, why, kind }): Finding | [] => {
    const isOnlyFiles =
      kind === 'mount' && !routes.some(route => route.pattern === pattern && route.opaque && route.origin !== 'static')
    const isExempt =
      exceptions.remaining({ name: names.get(pattern) ?? null, pattern, methods: [method] }, isOnlyFiles).length === 0
    if (isExempt || verdict === 'refused') return []
    const subject = method === '*' ? pattern : `${method} ${pattern}`
    const fault =
      verdict === 'open'
        ? `Anyone reaches ${subject}. ${why ?? ''}`
        : `It is not known whether anyone reaches ${subject}: ${why}`
    const message = `${fault.trim()} Guard it, or exempt it with --except.`
    return {
      rule: 'open-route',
      severity: 'error',
      message,
      source,
      pattern,
      related: [],
      ...(method !== '*' && { method }),
    }
  })
}

export async function gateFindings(model: AppModel, { require, access, except }: GateOptions): Promise<Finding[]> {
  if (require.length === 0 && !access) return []
  const routes = model.routes()
  const exceptions = new Exceptions(except)
  return [
    ...(require.length > 0
      ? [...unguardedRoutes(routes, require, exceptions), ...(await unguardedMounts(model, require, exceptions))]
      : []),
    ...openRows(access ?? [], routes, exceptions),
    ...exceptions.unused(),
  ]
}
