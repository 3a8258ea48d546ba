// Sends a target requests until it is known how far a caller gets. Where in doubt, the verdict is `unknown`.
import { formatPlace } from '../../base/index.ts'
import type { AppModel, Layer, Step } from '../../model/index.ts'
import { methodsToTry } from '../methods.ts'
import { layerRow, type LayerRow } from '../rows.ts'
import { withOfferedToken } from './csrf.ts'
import { Paths } from './paths.ts'
import { stopOf, type Stop } from './stops.ts'
import { identityOf, mountsOf, servesFiles, targetsOf } from './targets.ts'
import type { Caller, Outcome, ProbeRequest, SeenStep, Send, Target, Verdict } from './types.ts'

const MOST_PASSED_OVER = 12
const MOST_PAGES = 5
const MOST_EXEMPTIONS = 60
const ALL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

export interface Circumstances {
  send: Send
  /** The texts and patterns that a layer's code holds, if it looks at the path at all. */
  pathLiteralsOf(step: Step, hasRefused: boolean): (string | RegExp)[]
  /** Every path that the user's code spells out. A library may have compiled a list of them beyond recognition. */
  writtenPaths(): string[]
  /** The app runs on example or made-up settings, so its secrets are not the real ones. */
  hasMadeUpSecrets: boolean
  /** The databases are real, so a write that was held back may have changed the course of a request. */
  isOnline: boolean
}

/** The end of one way through the layers. */
export interface Walk extends Verdict {
  request: ProbeRequest
  outcome: Outcome
}

const unknown = (why: string): Verdict => ({ verdict: 'unknown', status: null, by: null, why })
const label = ({ name, site }: Step): string => (site ? `${name} (${formatPlace(site)})` : name)
const verdictOf = ({ verdict, status, by, why }: Verdict): Verdict => ({ verdict, status, by, why })

const stopIn = (outcome: Outcome, request: ProbeRequest): Stop | undefined =>
  outcome.stopper && !outcome.fault && !outcome.reached ? stopOf(outcome, request) : undefined

export class AccessJudge {
  readonly targets: Target[]
  readonly #model: AppModel
  readonly #circumstances: Circumstances
  /** Layers that are not called, because they cannot be told from handlers. */
  readonly #uncalled: Set<string>
  readonly #csrfOffer = new Map<Caller, Outcome | undefined>()

  constructor(model: AppModel, circumstances: Circumstances) {
    const mounts = mountsOf(model)
    const handOffs = model.routes().flatMap(({ opaque, view, site }) => (opaque ? { name: view ?? '', site } : []))
    this.targets = targetsOf(model, mounts)
    this.#model = model
    this.#circumstances = circumstances
    this.#uncalled = new Set([...mounts, ...handOffs].map(identityOf))
  }

  /** A target for any method is open if one is, and refused if all are. */
  async judge(target: Target, caller: Caller): Promise<Verdict> {
    const methods = target.method !== '*' ? [target.method] : target.route ? methodsToTry(target.route) : ALL_METHODS
    const paths = new Paths(target)
    const walks: Walk[] = []
    for (const method of methods) {
      for (const alternatives of paths.plain()) {
        const walk = await this.walk(target, caller, method, alternatives)
        if (walk?.verdict === 'open') return this.#qualified(walk, walks)
        // A preflight is answered for every route, and says nothing of this one.
        if (walk && !(target.method === '*' && method === 'OPTIONS' && walk.verdict === 'unknown')) walks.push(walk)
      }
    }
    const [first] = walks
    if (!first) return this.#judgeShadowed(target, caller, methods[0]!, paths)
    const doubtful = walks.find(({ verdict }) => verdict === 'unknown')
    if (doubtful) return verdictOf(doubtful)
    if (target.route?.origin === 'traversal' && !target.route.shape)
      return {
        ...verdictOf(first),
        verdict: 'unknown',
        why: 'It is refused at the root, and other resources may have other rules.',
      }
    const exempt = paths.vary ? await this.#exemption(target, caller, paths, first) : undefined
    return exempt ? this.#qualified(exempt, walks) : verdictOf(first)
  }

  /** A route whose requests all go to another first shares that one's verdict, as far as they share their layers. */
  async #judgeShadowed(target: Target, caller: Caller, method: string, paths: Paths): Promise<Verdict> {
    const { candidates } = await this.#model.explain(this.#request(target, caller, method, paths.plain()[0]![0]!))
    const taker = candidates.find(({ verdict }) => verdict === 'answers')?.route
    if (
      !taker ||
      !target.route ||
      !candidates.some(({ route, verdict }) => route === target.route && verdict === 'shadowed')
    )
      return unknown('No request was found that comes to it.')
    const note = `Its requests go to ${taker.pattern} (${formatPlace(taker.site)}) first.`
    const walk = await this.walk({ route: taker, method }, caller, method, paths.plain()[0]!)
    const [own, its] = [target.route, taker].map(({ middleware }) => middleware.map(identityOf))
    const stopper = walk?.outcome.stopper
    // A guard of Nest's decides by the route's metadata.
    const isShared =
      walk?.verdict === 'open'
        ? own!.every(layer => its!.includes(layer)) &&
          !target.route.metadata?.().length &&
          target.route.permission === null
        : !!stopper &&
          stopper.kind !== 'guard' &&
          own!.includes(identityOf(stopper)) &&
          (!paths.vary || taker.pattern === target.route.pattern)
    if (!walk || !isShared) return unknown(note)
    return {
      ...verdictOf(
        walk.verdict === 'refused' && paths.vary ? await this.judge({ route: taker, method }, caller) : walk,
      ),
      why: note,
    }
  }

  #qualified(walk: Walk, earlier: Walk[]): Verdict {
    const refused = earlier.find(({ verdict }) => verdict === 'refused')
    if (!refused) return verdictOf(walk)
    const [its, other] = [walk, refused].map(({ request }) => `${request.method} ${request.url}`)
    return { ...verdictOf(walk), why: `${its} is not refused, though ${other} is. ${walk.why ?? ''}`.trim() }
  }

  /** A path of the target's that is not refused, though the plain one is. */
  async #exemption(target: Target, caller: Caller, paths: Paths, refused: Walk): Promise<Walk | undefined> {
    const { request, outcome } = refused
    const isStopper = (step: Step): boolean => identityOf(step) === identityOf(outcome.stopper!)
    const looksLikePath = (literal: string | RegExp): number => Number(/^\/\^?\\\/|^\/[\w.]/.test(String(literal)))
    // The likeliest first: the refusing layer's own, and of those the ones that are paths.
    const literals = outcome.steps
      .toReversed()
      .flatMap(step => (step.kind === 'error-handler' ? [] : this.#circumstances.pathLiteralsOf(step, isStopper(step))))
      .toSorted((a, b) => looksLikePath(b) - looksLikePath(a))
    const isForAll = this.#layersOf(target).some(isStopper) || outcome.stopper!.kind === 'permission'
    const candidates = [
      ...paths.among(this.#circumstances.writtenPaths()),
      ...(isForAll && literals.length === 0 ? [] : paths.plain().flat()),
      ...paths.madeOf(literals),
    ]
    let tried = 0
    for (const path of new Set(candidates)) {
      if (path === request.url || target.route?.takes?.(request.method, path) === false) continue
      const walk = await this.walk(target, caller, request.method, [path])
      if (walk && walk.verdict !== 'refused') return walk
      if (walk && ++tried === MOST_EXEMPTIONS) break
    }
    if (isForAll || target.mount || target.route.opaque) return undefined
    return {
      ...refused,
      verdict: 'unknown',
      why: `${label(outcome.stopper!)} refuses some of its paths, and does not run for all.`,
    }
  }

  #layersOf({ route }: Target): Layer[] {
    return route ? route.middleware : this.#model.chain().chain
  }

  #request(target: Target, caller: Caller, method: string, path: string): ProbeRequest {
    const { headers: needed = {}, query } = target.route?.needs ?? {}
    const lower = Object.entries(needed).map(([name, value]) => [name.toLowerCase(), value])
    const given: Record<string, string> = { host: 'localhost', ...caller.headers, ...Object.fromEntries(lower) }
    const origin = `http://${given.host}`
    const hasBody = ['POST', 'PUT', 'PATCH'].includes(method)
    const headers = {
      accept: '*/*',
      'user-agent': 'pyramidion',
      referer: `${origin}/`,
      'sec-fetch-site': 'same-origin',
      ...(method !== 'GET' && method !== 'HEAD' && { origin }),
      ...(hasBody && { 'content-type': 'application/json' }),
      ...given,
    }
    const search = new URLSearchParams(query).toString()
    return { method, url: search ? `${path}?${search}` : path, headers, body: hasBody ? '{}' : undefined }
  }

  /** Whether the app's own matcher gives a request to the target, and what it says of the caller's principals. */
  async #lookUp(
    { route, mount }: Target,
    request: ProbeRequest,
    { principals }: Caller,
  ): Promise<{ allowed?: boolean | undefined } | undefined> {
    const { candidates, chain } = await this.#model.explain({ ...request, principals })
    if (mount)
      return chain.some(layer => identityOf(layer) === identityOf(mount)) &&
        (!mount.afterRoutes || candidates.every(({ verdict }) => verdict !== 'answers'))
        ? {}
        : undefined
    const willing = candidates.filter(({ verdict }) => verdict !== 'refused')
    // A hand-off before it, such as a folder of files, passes on what it does not have.
    const own = willing.find(each => each.route === route || !(each.route.opaque && each.route.passesOn))
    if (own?.route === route) return { allowed: own.access?.allowed }
    return route.opaque && route.passesOn ? {} : undefined
  }

  /** Tries the first of `paths` that goes to the target, and the others if the app wants another kind of id. */
  async walk(target: Target, caller: Caller, method: string, paths: string[]): Promise<Walk | undefined> {
    let best: Walk | undefined
    for (const path of paths) {
      const request = this.#request(target, caller, method, path)
      const found = await this.#lookUp(target, request, caller)
      if (!found) continue
      const { walk, wantsOtherId } = await this.#follow(target, caller, request, found.allowed)
      if (!wantsOtherId) return walk ?? best
      best ??= walk
    }
    return best
  }

  async #follow(
    target: Target,
    caller: Caller,
    first: ProbeRequest,
    allowed: boolean | undefined,
  ): Promise<{ walk?: Walk; wantsOtherId?: boolean }> {
    const own = identityOf(target.mount ?? { name: target.route.view ?? '', site: target.route.site })
    const passedOver = new Map<string, string>()
    const instead = (step: SeenStep): 'pass' | 'answer' | undefined => {
      if (passedOver.has(step.key) || (step.kind === 'permission' && allowed)) return 'pass'
      if (!this.#uncalled.has(identityOf(step))) return undefined
      if (
        identityOf(step) === own ||
        (target.route?.opaque && servesFiles(step) && formatPlace(step.site) === formatPlace(target.route.site))
      )
        return 'answer'
      if (!servesFiles(step)) passedOver.set(step.key, `${label(step)}, which cannot be told from a handler`)
      return 'pass'
    }
    let request: ProbeRequest = { ...first, instead }
    let wantsOtherId = false
    for (;;) {
      let outcome = await this.#circumstances.send(request)
      let stop = stopIn(outcome, request)
      const better = stop && (await this.#asAnotherWould(request, outcome, stop, caller))
      if (better) {
        ;({ request, outcome } = better)
        stop = stopIn(outcome, request)
      }
      if (
        stop?.kind === 'obstacle' &&
        passedOver.size < MOST_PASSED_OVER &&
        !(outcome.wrote && this.#circumstances.isOnline)
      ) {
        wantsOtherId ||=
          passedOver.size === 0 &&
          (stop.reason === 'validation' || stop.reason === 'a missing record') &&
          outcome.reads.length === 0
        passedOver.set(outcome.stopper!.key, `${label(outcome.stopper!)}, for ${stop.reason}`)
        continue
      }
      const verdict = this.#conclude(target, caller, outcome, stop, [...passedOver.values()], allowed)
      return { walk: { ...verdict, request, outcome }, wantsOtherId: wantsOtherId && verdict.verdict === 'unknown' }
    }
  }

  /** The same request from a client that earlier probes have not marked, or with a CSRF token, if either gets further. */
  async #asAnotherWould(
    request: ProbeRequest,
    outcome: Outcome,
    stop: Stop,
    caller: Caller,
  ): Promise<{ request: ProbeRequest; outcome: Outcome } | undefined> {
    const reason = stop.kind === 'obstacle' ? stop.reason : undefined
    const isForbidden = stop.kind === 'refusal' && stop.status === 403 && outcome.stopper!.kind !== 'permission'
    const variants: (() => Promise<ProbeRequest | undefined>)[] = []
    if (isForbidden || reason === 'a rate limit') variants.push(async () => ({ ...request, isFromNewClient: true }))
    if ((isForbidden || reason === 'a CSRF check') && request.method !== 'GET') {
      const { sought } = outcome.stopper!
      for (const offerOf of [
        () => this.#offerAt(request.url, request),
        () => this.#offerOnAPage(request, caller),
        async () => outcome,
      ])
        variants.push(async () => offerOf().then(offer => offer && withOfferedToken(request, offer, sought)))
    }
    const { key } = outcome.stopper!
    for (const variant of variants) {
      const other = await variant()
      const result = other && (await this.#circumstances.send(other))
      if (!result || result.stopper?.key === key || !result.steps.some(step => step.key === key)) continue
      const next = stopIn(result, other)
      return (next && (await this.#asAnotherWould(other, result, next, caller))) ?? { request: other, outcome: result }
    }
    return undefined
  }

  /** The response to a GET, if the app offers a CSRF token in it. */
  async #offerAt(url: string, request: ProbeRequest): Promise<Outcome | undefined> {
    const { origin: _origin, 'content-type': _type, ...headers } = request.headers
    const instead = (step: SeenStep): 'pass' | undefined => (this.#uncalled.has(identityOf(step)) ? 'pass' : undefined)
    const offer = await this.#circumstances.send({
      method: 'GET',
      url,
      headers,
      instead,
      wantsCsrfToken: true,
      isFromNewClient: true,
    })
    return withOfferedToken(request, offer) && offer
  }

  /** The same from one of the app's pages. It is fetched once for each caller. */
  async #offerOnAPage(request: ProbeRequest, caller: Caller): Promise<Outcome | undefined> {
    if (this.#csrfOffer.has(caller)) return this.#csrfOffer.get(caller)
    const pages = this.targets.filter(({ method }) => method === 'GET').map(target => new Paths(target).plain()[0]![0]!)
    const likeliest = pages.filter(path => /[cx]srf|log.?in|sign.?in/i.test(path))
    let offer: Outcome | undefined
    for (const url of new Set([...likeliest, ...pages].slice(0, MOST_PAGES)))
      offer ??= await this.#offerAt(url, request)
    this.#csrfOffer.set(caller, offer)
    return offer
  }

  #layerRow(target: Target, step: SeenStep): LayerRow {
    const layer = this.#layersOf(target).find(each => identityOf(each) === identityOf(step))
    return layerRow(layer ?? { name: step.name, kind: step.kind, path: null, site: step.site })
  }

  #conclude(
    target: Target,
    caller: Caller,
    outcome: Outcome,
    stop: Stop | undefined,
    passedOver: string[],
    allowed: boolean | undefined,
  ): Verdict {
    const { reached, stopper, status, fault, reads, wrote } = outcome
    const note = passedOver.length > 0 ? `Passed over: ${passedOver.join('; ')}.` : ''
    const by = stopper && !reached ? this.#layerRow(target, stopper) : null
    const doubt = (why: string): Verdict => ({
      verdict: 'unknown',
      status: reached ? null : status,
      by,
      why: `${why} ${note}`.trim(),
    })
    if (reached?.kind === 'unseen') return unknown('Its handlers cannot be held back, so it was sent no request.')
    if (wrote && this.#circumstances.isOnline) return doubt('A layer tried to write to a database.')
    if (caller.principals && !this.#model.routes().some(({ permission }) => permission !== null))
      return unknown('Principals mean nothing to an app without permissions: give this caller headers.')
    if (reached) return { verdict: 'open', status: null, by: null, why: note || null }
    if (fault) return doubt(`${stopper ? label(stopper) : 'The app'} ${fault}.`)
    if (!stopper || !stop)
      return doubt(`The app answered ${status} before the handler, and no layer was seen to do it.`)
    if (stop.kind !== 'refusal')
      return doubt(stop.kind === 'unclear' ? `${label(stopper)} ${stop.why}.` : 'Too many layers stop the request.')

    const hasCredentials = Object.keys(caller.headers).some(name => name !== 'host')
    const isOfPrincipals = stopper.kind === 'permission' && allowed === false
    const reason =
      (reads.length > 0 && `after an empty stand-in was asked for ${reads.join(', ')}`) ||
      (outcome.steps.some(step => step.wasBlocked && (hasCredentials || step === stopper)) &&
        'after p refused it a connection') ||
      (hasCredentials && this.#circumstances.hasMadeUpSecrets && "but the app's secrets are not the real ones") ||
      (caller.principals && !isOfPrincipals && 'but knows nothing of the principals') ||
      (stop.status !== 401 && note && 'but may have needed a layer that was passed over')
    return reason
      ? doubt(`${label(stopper)} refused, ${reason}.`)
      : { verdict: 'refused', status, by, why: note || null }
  }
}
