// The validators that a middleware or a handler holds, and what its text proves that each is applied to.
import type { RequestPart, ValidatorOptions } from '../../model/operation-schema.ts'
import { unbound } from '../../process/inspector.ts'
import { textOf } from '../../source/index.ts'
import { usesOf, type Term } from '../../source/terms.ts'
import { BINARY } from '../schemas/build.ts'
import { isObject, listOf } from '../schemas/linked.ts'
import { isChain, type Chain } from '../validators/express-validator.ts'
import { isValidator } from '../validators/index.ts'
import { CHECKS, closureOf, Evaluation, partNamed, placeOf, REQUEST, UNKNOWN, type Value } from './values.ts'

export interface Check {
  validator: unknown
  /** `request` where the validator's keys are the parts; several where it is given them as one object. */
  parts: RequestPart[] | 'request'
  /** The way to the field that it checks, if that is not the whole part. */
  keys?: string[] | undefined
  /** Where each field comes from that is put in one by one; `undefined` for one that the caller does not send. */
  sources?: Map<string, { part: RequestPart; name: string } | undefined> | undefined
  mediaTypes?: string[] | undefined
}

export interface Survey {
  checks: Check[]
  /** Validators whose use the text does not prove. */
  held: Set<object>
  /** Those of express-validator, which name their own part; `true` for one that is only one of several choices. */
  chains: Map<Chain, boolean>
  /** Objects of validators, from which it takes one by a key that only a request gives. */
  tables: Set<object>
  /** The middleware that it is made of. */
  inner: Function[]
  options: ValidatorOptions
}

const DEEPEST = 3
const LONGEST_FUNCTION = 6000
const OPTION =
  /^(?:allowUnknown|stripUnknown|presence|strict|skip(?:Missing|Null|Undefined)Properties|whitelist|forbidNonWhitelisted|groups)$/
const FORM_TYPES = ['multipart/form-data', 'application/x-www-form-urlencoded']

const isPlain = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value))

/** Without the getters, which would be the app's code. */
const entriesOf = (holder: object): [string, unknown][] =>
  Object.entries(Object.getOwnPropertyDescriptors(holder)).map(([key, { value }]) => [key, value])

/** The checks in `{ body, query, params }`. */
function checksByKey(holder: unknown): Check[] {
  if (!isPlain(holder) || isValidator(holder)) return []
  return entriesOf(holder).flatMap(([key, given]): Check[] => {
    const part = partNamed(key)
    const fields = isPlain(given) ? entriesOf(given) : []
    const isFields = fields.length > 0 && fields.every(([, field]) => isValidator(field))
    if (!part || !(isFields || isValidator(given))) return []
    if (isValidator(given)) return [{ validator: given, parts: [part] }]
    return [{ validator: { type: 'object', properties: given, required: Object.keys(given!) }, parts: [part] }]
  })
}

function inputOf(value: Value): Pick<Check, 'parts' | 'keys' | 'sources'> | undefined {
  const place = placeOf(value)
  if (place) return { parts: [place.part], keys: place.keys }
  if (value.kind === 'request')
    return value.keys.every(key => /^req(?:uest)?$/.test(key)) ? { parts: 'request' } : undefined
  if (value.kind !== 'object') return undefined
  const entries = value.entries.map(([key, inner]) => ({ key, ...placeOf(inner) }))
  if (entries.some(({ key, part, keys }) => part && keys?.length === 0 && partNamed(key) === part))
    return { parts: 'request' }
  const parts = entries.flatMap(({ key, part, keys }) => (key === undefined && keys?.length === 0 ? [part!] : []))
  const sources: Check['sources'] = new Map()
  for (const { key, part, keys = [] } of entries) {
    if (key !== undefined) sources.set(key, keys.length === 1 ? { part: part!, name: keys[0]! } : undefined)
  }
  const isOfRequest = parts.length > 0 || [...sources.values()].some(Boolean)
  return isOfRequest ? { parts, sources: sources.size > 0 ? sources : undefined } : undefined
}

class Surveyor implements Survey {
  readonly checks: Check[] = []
  readonly held = new Set<object>()
  readonly chains = new Map<Chain, boolean>()
  readonly tables = new Set<object>()
  readonly inner: Function[] = []
  /** The checks that only some requests meet. */
  readonly branches: Check[] = []
  readonly options: Record<string, unknown> = {}
  readonly #open = new Set<Function>()
  readonly #holders = new Set<unknown>()

  /** A handler cannot be watched, and mentions the schemas of other things: only its calls count. */
  constructor(private readonly isHandler: boolean) {}

  /** `isCertain`: every request comes this far. */
  visit(fn: Function, args: Value[], isCertain: boolean): void {
    const text = textOf(fn)
    if (this.#open.has(fn) || this.#open.size > DEEPEST || text.length > LONGEST_FUNCTION) return
    this.#open.add(fn)
    const evaluation = new Evaluation(fn, args)
    const mentioned: unknown[] = []
    for (const { term, conditions } of usesOf(fn)) {
      const tests = conditions.map(condition => evaluation.of(condition))
      if (tests.some(test => test.kind === 'live' && !test.value)) continue
      if (term.kind === 'call') this.#call(term, evaluation, isCertain && tests.every(test => test.kind === 'live'))
      // Where a key is not known, it is the holder that is mentioned.
      let mention = term
      while (mention.kind === 'member' && !this.#isWorthHolding(evaluation.of(mention))) mention = mention.of
      const value = evaluation.of(mention)
      if (value.kind === 'live') mentioned.push(value.value)
    }
    for (const value of this.isHandler ? [] : new Set(mentioned))
      if (!evaluation.builtOn.has(value)) this.hold(value, /dryRun|saveContext/.test(text))
    // express-validation names its options in pieces.
    if (/allowUnknown[A-Z]|allowUnknown\s*=[^=]/.test(text)) this.options.allowUnknown ??= true
    this.#open.delete(fn)
  }

  #isWorthHolding(value: Value): boolean {
    return (
      value.kind === 'live' && (typeof value.value !== 'function' || isValidator(value.value) || isChain(value.value))
    )
  }

  hold(value: unknown, isChoice: boolean): void {
    if (Object(value) !== value || this.#holders.has(value)) return
    this.#holders.add(value)
    const byKey = checksByKey(value)
    if (isChain(value)) this.chains.set(value, isChoice)
    else if (byKey.length > 0) this.checks.push(...byKey)
    else if (isValidator(value)) this.held.add(value)
    else if (Array.isArray(value)) {
      for (const item of value.slice(0, 200)) {
        if (isChain(item) || Array.isArray(item)) this.hold(item, isChoice)
        else if (typeof item === 'function' && 'run' in item) this.visit(item, [REQUEST], false)
        else if (typeof item === 'function' && item.length >= 2) this.inner.push(item)
      }
    } else if (isPlain(value)) {
      const entries = entriesOf(value)
      this.#takeOptions(entries)
      if (entries.some(([, each]) => isValidator(each) || checksByKey(each).length > 0)) this.tables.add(value)
    }
  }

  #takeOptions(entries: [string | undefined, unknown][]): void {
    for (const [key = '', value] of entries) if (OPTION.test(key) && value !== undefined) this.options[key] = value
  }

  #call({ callee, args: terms }: Term & { kind: 'call' }, evaluation: Evaluation, isCertain: boolean): void {
    const args = terms.map(term => evaluation.of(term))
    const [called, holder, name] = [callee, ...(callee.kind === 'member' ? [callee.of, callee.key] : [])].map(term => {
      const value = evaluation.of(term)
      return value.kind === 'live' ? value.value : undefined
    })
    const given = args.map(arg => (arg.kind === 'live' ? arg.value : undefined))
    for (const arg of args) {
      if (arg.kind === 'live' && isPlain(arg.value)) this.#takeOptions(entriesOf(arg.value))
      // An option whose value is not known may be on, which for the ones that loosen is the safer guess.
      if (arg.kind === 'object')
        this.#takeOptions(
          arg.entries.map(([key = '', each]) => [
            key,
            each.kind === 'live' ? each.value : /^(?:allow|strip|skip)/.test(key) || undefined,
          ]),
        )
    }
    const own = [CHECKS.test(String(name)) ? holder : undefined, called].find(isValidator)
    const before = this.checks.length
    if (!own && typeof called === 'function' && !isChain(called)) {
      const takesRequest = args.some(arg => arg.kind === 'request' || inputOf(arg))
      if (takesRequest || given.some(isValidator)) this.visit(called, args, isCertain)
    }
    const validator = own ?? given.find(isValidator)
    const input = args.map(inputOf).find(Boolean)
    // A function that is given the whole request may take any part of it.
    const isProof = own || input?.parts !== 'request'
    if (!validator || !input || !isProof || this.checks.length > before) return
    const list = isCertain ? this.checks : this.branches
    list.push({ validator, ...input })
  }
}

/** The files that multer takes, in a form whose other fields a later validator may describe. */
function uploadsOf(middleware: Function): Check {
  const setup = closureOf(middleware).get('setup')
  const fields = listOf<{ name: string; maxCount?: number }>(
    typeof setup === 'function' && closureOf(unbound(setup)).get('fields'),
  )
  const files = fields.map(({ name, maxCount }) => [
    name,
    maxCount === 1 ? BINARY : { type: 'array', items: BINARY, maxItems: maxCount },
  ])
  return {
    validator: { type: 'object', properties: Object.fromEntries(files) },
    parts: ['body'],
    mediaTypes: FORM_TYPES.slice(0, 1),
  }
}

function survey(fn: Function, isHandler: boolean): Survey {
  const surveyor = new Surveyor(isHandler)
  const text = textOf(fn)
  const { _schema: celebrated } = fn as { _schema?: unknown }
  const closure = celebrated || text.includes('addValidatedData') ? closureOf(fn) : undefined
  const [target, callback] = [closure?.get('target'), closure?.get('validationFunc')]
  const part = target === 'form' ? 'body' : partNamed(target)
  if (isChain(fn)) surveyor.chains.set(fn, false)
  else if (fn.name === 'multerMiddleware') surveyor.checks.push(uploadsOf(fn))
  else if (celebrated) {
    surveyor.checks.push(...checksByKey(celebrated))
    Object.assign(surveyor.options, closure!.get('joiOpts'))
  } else if (part && typeof callback === 'function') {
    // Hono's `validator(target, callback)`, on which all its validator packages are built.
    surveyor.visit(callback, [{ kind: 'request', keys: [part] }, UNKNOWN], true)
    const [only, another] = surveyor.held
    if (surveyor.checks.length === 0 && only && !another) surveyor.checks.push({ validator: only, parts: [part] })
    for (const check of target === 'form' ? surveyor.checks : []) check.mediaTypes = FORM_TYPES
  } else if (!isHandler || /parse|valid|assert|attempt|check/i.test(text)) {
    // One that looks at the method or the path may check only some of the requests that it gets.
    surveyor.visit(fn, [REQUEST], isHandler || !/\.(?:method|path|url|originalUrl|route)\b/.test(text))
  }
  return concluded(surveyor)
}

const inputText = ({ parts, keys = [], sources = new Map() }: Check): string =>
  JSON.stringify([parts, keys, [...sources]])

/** Where the way that a request takes decides between validators of one part, it need satisfy only one. */
function concluded({ checks, branches, held, ...rest }: Surveyor): Survey {
  const certain: Check[] = []
  for (const input of new Set([...checks, ...branches].map(inputText))) {
    const [always, sometimes] = [checks, branches].map(list => list.filter(check => inputText(check) === input))
    const validators = [...new Set([...always!, ...sometimes!].map(({ validator }) => validator))]
    const model = always![0] ?? sometimes![0]!
    if (sometimes!.length > 0 && validators.length > 1 && model.parts !== 'request')
      certain.push({ ...model, validator: { anyOf: validators } })
    else if (always!.length > 0) certain.push(...validators.map(validator => ({ ...model, validator })))
    else continue
    for (const validator of validators) held.delete(validator as object)
  }
  return { ...rest, checks: certain, held }
}

/** Of the values that a middleware was seen to take from its tables. */
export function surveyOfValues(values: unknown[], options: ValidatorOptions): Survey {
  const surveyor = new Surveyor(false)
  for (const value of values) surveyor.hold(value, false)
  return { ...concluded(surveyor), tables: new Set(), options }
}

const surveys = [new WeakMap<Function, Survey>(), new WeakMap<Function, Survey>()]

export function surveyOf(fn: Function, role: 'middleware' | 'handler'): Survey {
  const known = surveys[Number(role === 'handler')]!
  if (!known.has(fn)) known.set(fn, survey(unbound(fn), role === 'handler'))
  return known.get(fn)!
}
