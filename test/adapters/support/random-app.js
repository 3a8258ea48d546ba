// Random apps. The words are few, so that routes often overlap and shadow one another.
import fc from 'fast-check'
import { routesOf, urlFor } from './app-spec.js'

export const METHODS = ['GET', 'POST', 'PUT', 'DELETE']
const WORDS = ['a', 'b', 'me']

const segment = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...WORDS).map(text => ({ text })) },
  { weight: 1, arbitrary: fc.constant({ param: true }) },
)
const path = fc.array(segment, { maxLength: 2 })
const oneIn = count => fc.nat(count - 1).map(number => number === 0)

const route = fc.record({
  type: fc.constant('route'),
  method: fc.constantFrom('GET', 'GET', 'ALL', ...METHODS),
  path: fc.tuple(path, oneIn(6)).map(([start, hasRest]) => (hasRest ? [...start, { rest: true }] : start)),
  middleware: fc.array(fc.constant(null), { maxLength: 2 }),
})

function items(depth) {
  const kinds = [
    { weight: 5, arbitrary: route },
    { weight: 1, arbitrary: fc.constant({ type: 'middleware' }) },
  ]
  if (depth > 0)
    kinds.push({
      weight: 3,
      arbitrary: fc.record({ type: fc.constant('group'), prefix: path, items: items(depth - 1) }),
    })
  return fc.array(fc.oneof(...kinds), { minLength: 1, maxLength: 4, size: 'max' })
}

/** Gives every function and parameter a name of its own. */
export function named(unnamed) {
  let count = 0
  const nameSegment = part => (part.text ? part : part.param ? { param: `p${++count}` } : { rest: `rest${++count}` })
  const nameItem = item => {
    if (item.type === 'middleware') return { ...item, name: `mw${++count}x` }
    if (item.type === 'group') return { ...item, prefix: item.prefix.map(nameSegment), items: item.items.map(nameItem) }
    const middleware = item.middleware.map(() => `own${++count}x`)
    return { ...item, path: item.path.map(nameSegment), middleware, name: `view${++count}x` }
  }
  return unnamed.map(nameItem)
}

/** A fast-check arbitrary of apps that the driver's framework accepts. */
export function randomApp(driver) {
  return items(2)
    .map(named)
    .filter(app => routesOf(app).length > 0 && (driver.accepts?.(app) ?? true))
}

/** `count` random apps as one, since loading costs more than asking: each under `/appN`, and the last at the root. */
export function manyRandomApps(driver, { count, seed }) {
  const apps = fc.sample(randomApp(driver), { numRuns: count, seed, unbiased: true })
  const groups = apps.slice(1).map((app, index) => ({ type: 'group', prefix: [{ text: `app${index}` }], items: app }))
  return named([...groups, ...apps[0]])
}

/** URLs worth asking for: each route's own, with parameters that are and are not other routes' words, and near misses. */
export function urlsFor(app) {
  const urls = routesOf(app).flatMap(({ path: whole }) => {
    const own = urlFor(whole)
    return [own, urlFor(whole, 'a'), urlFor(whole, 'me'), own.replace(/\/?$/, '/b'), own.replace(/\/[^/]*$/, '') || '/']
  })
  return [...new Set(urls)]
}
