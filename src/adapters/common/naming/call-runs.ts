// V8 takes time in proportion to a function's length to place a call in it, which is quadratic for a file of thousands
// of routes. But after a statement the next one runs: if that makes the very call that is seen, it is the place.
import type { Site } from '../../../base/index.ts'
import { isFar, runningFileOf } from '../../../base/sites/call-site.ts'
import { pathCallsOf, type PathCall } from '../../../source/path-calls.ts'
import { sourceFile, type SourceFile } from '../../../source/source-file.ts'
import type { Registration } from '../recording/registration.ts'

/** How many calls from one file come before it pays to read that file. */
const LONG_RUN = 200

const isMadeBy = (call: PathCall | undefined, { verb, args }: Registration): call is PathCall =>
  call?.verb === verb && (call.path ?? args[0]) === args[0] && call.argumentCount === args.length

/** The calls of a file that registers many things, and which of them ran last. */
class Run {
  readonly #source: SourceFile
  readonly #calls: PathCall[]
  readonly #indexes = new Map<number, number>()
  #last = -1

  constructor(source: SourceFile) {
    this.#source = source
    this.#calls = pathCallsOf(source)
    this.#calls.forEach(({ offset }, index) => this.#indexes.set(offset, index))
  }

  /** Goes on from a call that V8 has placed. */
  moveTo(registration: Registration): void {
    const site = registration.site!
    // A stack frame is heavy to keep.
    if (!isFar(site)) registration.site = { file: site.file, line: site.line, column: site.column }
    this.#last = (site.file === this.#source.file ? this.#indexes.get(this.#source.offsetOf(site)) : undefined) ?? -1
    const call = this.#calls[this.#last]
    if (isMadeBy(call, registration)) registration.lastName = call.lastName
  }

  /** Places a call, if the next statement makes it. */
  advance(registration: Registration): boolean {
    const next = this.#last < 0 ? undefined : this.#calls[this.#last + 1]
    this.#last = next?.follows && next.path !== undefined && isMadeBy(next, registration) ? this.#last + 1 : -1
    if (this.#last < 0) return false
    registration.site = this.#source.siteOf(next!.offset)
    registration.lastName = next!.lastName
    return true
  }
}

let current: { file: string | undefined; waiting: Registration[]; run?: Run } = { file: undefined, waiting: [] }

/** Notes a call as it is made. `takeSite` asks V8 where. */
export function registrationOf(verb: string, args: unknown[], takeSite: () => Site | null): Registration {
  const registration: Registration = { verb, args, site: null, lastName: undefined }
  if (current.run?.advance(registration)) return registration
  const site = (registration.site = takeSite())
  if (!site) return registration
  const file = runningFileOf(site)
  if (file !== current.file) current = { file, waiting: [] }
  if (current.waiting.push(registration) > LONG_RUN) current.run ??= new Run(sourceFile(site.file))
  if (current.run) for (const each of current.waiting.splice(0)) current.run.moveTo(each)
  return registration
}
