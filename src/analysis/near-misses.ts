// Guesses at what a request that nothing answers was meant to be. Each guess is confirmed by the real matcher.
import { editDistance } from '../errors/index.ts'
import type { AppModel, Explanation, PathPart, Probe, Route } from '../model/index.ts'
import { methodsToTry, takesMethod } from './methods.ts'

export interface NearMiss {
  pattern: string
  why: string
}

const MOST_GUESSES = 5
const LONGEST_SEGMENT = 100

export async function nearMisses(model: AppModel, probe: Probe, explanation: Explanation): Promise<NearMiss[]> {
  if (explanation.candidates.some(({ verdict }) => verdict === 'answers')) return []
  const [, path = '', query = ''] = /^([^?]*)(.*)$/s.exec(probe.url)!
  const found = new Map<string, NearMiss>()
  const add = (pattern: string, why: string): unknown => found.set(`${pattern} ${why}`, { pattern, why })
  const answerer = async (url: string, method: string): Promise<Route | undefined> =>
    (await model.explain({ ...probe, url, method })).candidates.find(({ verdict }) => verdict === 'answers')?.route

  /** The methods, other than the probe's, under which these candidates' URL is answered. */
  async function otherMethods(url: string, { candidates }: Explanation): Promise<Map<string, string[]>> {
    const routes = candidates.map(({ route }) => route).filter(route => !takesMethod(route, probe.method))
    const byPattern = new Map<string, string[]>()
    for (const method of new Set(routes.flatMap(methodsToTry))) {
      const route = await answerer(url, method)
      if (route) byPattern.set(route.pattern, [...(byPattern.get(route.pattern) ?? []), method])
    }
    return byPattern
  }

  for (const [pattern, methods] of await otherMethods(probe.url, explanation)) {
    add(pattern, `another method: it takes ${methods.join(', ')}, not ${probe.method}`)
  }
  for (const [guess, why] of guesses(path, model.routes())) {
    const there = await model.explain({ ...probe, url: guess + query })
    const route = there.candidates.find(({ verdict }) => verdict === 'answers')?.route
    // A catch-all takes any guess, so it confirms none.
    if (route && !route.opaque) add(route.pattern, `${why}: try ${guess}`)
    if (route) continue
    for (const [pattern, methods] of await otherMethods(guess + query, there))
      add(pattern, `${why}, and another method: try ${methods[0]} ${guess}`)
  }
  return [...found.values()]
}

function guesses(path: string, routes: Route[]): Map<string, string> {
  const all = new Map<string, string>()
  if (path !== '/') all.set(path.endsWith('/') ? path.slice(0, -1) : `${path}/`, 'a trailing slash')
  const typed = path.replace(/(?<=.)\/$/, '').split('/')
  const corrections = routes.flatMap(({ shape }) => (shape && correct(typed, segmentsOf(shape))) ?? [])
  for (const { path: guess, edits } of corrections.toSorted((a, b) => a.edits - b.edits)) {
    if (all.size > MOST_GUESSES) break
    if (guess !== path && !all.has(guess)) all.set(guess, edits === 0 ? 'letter case' : 'a typo')
  }
  return all
}

const ANY = '\0'
const REST = '\u0001'

function segmentsOf(shape: PathPart[]): string[] {
  const marks = { param: ANY, rest: REST, optional: REST }
  return shape
    .map(part => (part.kind === 'text' ? part.text : marks[part.kind]))
    .join('')
    .split('/')
}

/** The typed path with its fixed segments spelt as the route has them, if that takes few enough edits. */
function correct(typed: string[], wanted: string[]): { path: string; edits: number } | undefined {
  const slash = wanted.length > 2 && wanted.at(-1) === '' ? '/' : ''
  if (slash) wanted.pop()
  const isOpen = wanted.at(-1)!.includes(REST)
  if (isOpen ? typed.length < wanted.length : typed.length !== wanted.length) return undefined
  let edits = 0
  const segments = [...typed]
  for (const [index, written] of wanted.entries()) {
    const segment = written.length > 1 && written.endsWith(REST) ? written.slice(0, -1) : written
    if (segment.includes(ANY) || segment.includes(REST)) continue
    const [have, want] = [typed[index]!, encodeURI(Buffer.from(segment).toString())]
    if (have.length > LONGEST_SEGMENT || Math.abs(have.length - want.length) > 2) return undefined
    const distance = have === want ? 0 : editDistance(have.toLowerCase(), want.toLowerCase())
    edits += distance
    if (distance > (want.length > 5 ? 2 : want.length > 1 ? 1 : 0) || edits > 2) return undefined
    segments[index] = want
  }
  return { path: segments.join('/') + slash, edits }
}
