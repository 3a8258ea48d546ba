// Guesses at what a request that nothing answers was meant to be. Each guess is confirmed by the real matcher.
import { unescape } from 'node:querystring'
import { editDistance } from '../base/index.ts'
import type { AppModel, Explanation, PathPart, Probe, Route } from '../model/index.ts'
import { accepts, valuesFor } from '../model/parameter-values.ts'
import { methodsToTry, takesMethod } from './methods.ts'

export interface NearMiss {
  pattern: string
  why: string
}

interface Guess {
  guess: string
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

  const sameUrl = await otherMethods(probe.url, explanation)
  for (const [pattern, methods] of sameUrl) {
    add(pattern, `another method: it takes ${methods.join(', ')}, not ${probe.method}`)
  }
  for (const [guess, why] of guesses(path, model.routes())) {
    const there = await model.explain({ ...probe, url: guess + query })
    const route = there.candidates.find(({ verdict }) => verdict === 'answers')?.route
    // A catch-all takes any guess, so it confirms none.
    if (route && !route.opaque) add(route.pattern, `${why}: try ${guess}`)
    if (route) continue
    for (const [pattern, methods] of await otherMethods(guess + query, there)) {
      if (!sameUrl.has(pattern)) add(pattern, `${why}, and another method: try ${methods[0]} ${guess}`)
    }
  }
  return [...found.values()]
}

function guesses(path: string, routes: Route[]): Map<string, string> {
  const all = new Map<string, string>()
  if (path !== '/') all.set(path.endsWith('/') ? path.slice(0, -1) : `${path}/`, 'a trailing slash')
  const typed = path.replace(/(?<=.)\/$/, '').split('/')
  const shapes = routes.map(({ shape }) => shape).filter(shape => shape !== null)
  const corrections = shapes.flatMap(shape => correct(typed, segmentsOf(shape)) ?? [])
  const ranked: Guess[] = [
    ...shapes.flatMap(shape => meetConstraints(typed, shape) ?? []),
    ...corrections
      .toSorted((a, b) => a.edits - b.edits)
      .map(({ path: guess, edits }) => ({ guess, why: edits === 0 ? 'letter case' : 'a typo' })),
    ...shapes.flatMap(shape => addPrefix(typed, segmentsOf(shape)) ?? []),
  ]
  for (const { guess, why } of ranked) {
    if (all.size > MOST_GUESSES) break
    if (guess !== path && !all.has(guess)) all.set(guess, why)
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

const isFixed = (segment: string): boolean => !segment.includes(ANY) && !segment.includes(REST)

/** The typed path with a fitting value for each whole-segment parameter whose constraint it fails. */
function meetConstraints(typed: string[], shape: PathPart[]): Guess | undefined {
  const wanted = segmentsOf(shape)
  if (correct(typed, [...wanted])?.edits !== 0) return undefined
  const params = shape.filter(part => part.kind === 'param')
  const unmet: string[] = []
  const segments = typed.map((segment, index) => {
    const [param] = params.splice(0, (wanted[index] ?? '').split(ANY).length - 1)
    if (wanted[index] !== ANY || param?.regex === undefined || accepts(param.regex, unescape(segment))) return segment
    unmet.push(`${param.name} must match ${param.regex}`)
    return encodeURI(valuesFor(param.regex)[0] ?? segment)
  })
  return unmet.length > 0 ? { guess: segments.join('/'), why: `a constraint, ${unmet.join(' and ')}` } : undefined
}

/** The typed path beneath the fixed segments that the route has before it. */
function addPrefix(typed: string[], wanted: string[]): Guess | undefined {
  const extra = wanted.length - typed.length - (wanted.at(-1) === '' ? 1 : 0)
  const prefix = wanted.slice(0, extra + 1)
  // Parameters alone would take any path.
  if (extra < 1 || !typed[1] || wanted[extra + 1] !== unescape(typed[1]) || !prefix.every(isFixed)) return undefined
  const whole = correct([...prefix, ...typed.slice(1)], wanted)
  return whole?.edits === 0 ? { guess: whole.path, why: 'a missing prefix' } : undefined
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
    if (!isFixed(segment)) continue
    const [have, want] = [typed[index]!, encodeURI(Buffer.from(segment).toString())]
    if (have.length > LONGEST_SEGMENT || Math.abs(have.length - want.length) > 2) return undefined
    const distance = have === want ? 0 : editDistance(have.toLowerCase(), want.toLowerCase())
    edits += distance
    if (distance > (want.length > 5 ? 2 : want.length > 1 ? 1 : 0) || edits > 2) return undefined
    segments[index] = want
  }
  return { path: segments.join('/') + slash, edits }
}
