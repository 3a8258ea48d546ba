import { UserError, didYouMean, printable, type Place } from '../../base/index.ts'
import { parseSpec, type Spec } from '../../load/index.ts'

export type Role = 'app' | 'filter' | 'server'

const ROLES = new Map<string, Role>([
  ['http', 'server'],
  ['urlmap', 'app'],
  ['translogger', 'filter'],
  ['evalerror', 'filter'],
  ['prefix', 'filter'],
])

/** By package in lower case: the names under which Python's deployment files ask for what we have built in. */
const PYTHON_NAMES = new Map<string, Record<string, string>>([
  ['waitress', { main: 'http' }],
  ['paste', { http: 'http', urlmap: 'urlmap', translogger: 'translogger', evalerror: 'evalerror', prefix: 'prefix' }],
  ['pastedeploy', { prefix: 'prefix' }],
  ['weberror', { evalerror: 'evalerror' }],
  ['rutter', { urlmap: 'urlmap' }],
])

const OWN_NAMES = { ...PYTHON_NAMES.get('paste'), main: 'http', waitress: 'http' }
const WITH_ARTICLE = { app: 'an app', filter: 'a filter', server: 'a server' }

/** Reads a spec, and gives a built-in as `{ module: 'pyramidion', name }` whichever of its names was used. */
export function specFor(text: string, role: Role, place: Place): Spec {
  const spec = parseSpec(text, place.file, place)
  const python = text.startsWith('egg:') ? PYTHON_NAMES.get(spec.module.toLowerCase()) : undefined
  const names: Record<string, string> | undefined = spec.module === 'pyramidion' ? OWN_NAMES : python
  if (!names) return spec
  const asked = spec.name ?? 'main'
  const name = Object.hasOwn(names, asked) ? names[asked] : undefined
  if (!name) {
    const remedy = `${didYouMean(asked, ROLES.keys())}The built-ins are ${[...ROLES.keys()].join(', ')}.`
    throw new UserError(`${printable(text)} is not built in.`, { place, remedy })
  }
  const actual = ROLES.get(name)!
  if (actual !== role) {
    const remedy = `Use it in a ${actual === 'app' ? 'composite' : actual} section.`
    throw new UserError(`${text} is ${WITH_ARTICLE[actual]}, but ${WITH_ARTICLE[role]} is needed here.`, {
      place,
      remedy,
    })
  }
  return { ...spec, module: 'pyramidion', name }
}

export function isBuiltIn(spec: Spec, name: string): boolean {
  return spec.module === 'pyramidion' && spec.name === name
}
