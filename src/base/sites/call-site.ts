import { originalSite, pathOf, type Site } from './source-positions.ts'

const OUR_FOLDER = new URL('.', import.meta.url).href
// Vitest runs a linked copy of this package itself, and its frames then hold paths with forward slashes, not URLs.
const OUR_PATH = pathOf(OUR_FOLDER).replaceAll('\\', '/')
const IN_PACKAGE = /[\\/]node_modules[\\/]/
const keepFrames = (_: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames

/** Finding and mapping a position costs more than taking it, and most are never shown, so it waits for the first read. */
class LazySite implements Site {
  #frame: NodeJS.CallSite
  #original: Site | undefined

  /** Whether other frames lie between this one and the function that asked. */
  readonly isFar: boolean

  constructor(frame: NodeJS.CallSite, isFar: boolean) {
    this.isFar = isFar
    this.#frame = frame
  }

  get runningFile(): string | undefined {
    return this.#frame.getFileName() ?? undefined
  }

  get #site(): Site {
    const frame = this.#frame
    return (this.#original ??= originalSite(
      frame.getFileName() ?? '',
      frame.getLineNumber() ?? 1,
      frame.getColumnNumber() ?? 1,
    ))
  }
  get file(): string {
    return this.#site.file
  }
  get line(): number {
    return this.#site.line
  }
  get column(): number {
    return this.#site.column
  }
}

/** The file of the code that ran, before any source map. Unlike the rest of a site, it costs nothing to find. */
export const runningFileOf = (site: Site): string | undefined =>
  site instanceof LazySite ? site.runningFile : site.file

/** Whether a site's call reached the function that took it only through other code. */
export const isFar = (site: Site | null): boolean => site instanceof LazySite && site.isFar

export function framesAbove(callee: Function, limit: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error
  const holder: { stack?: NodeJS.CallSite[] } = {}
  Error.prepareStackTrace = keepFrames
  Error.stackTraceLimit = limit
  Error.captureStackTrace(holder, callee)
  const frames = holder.stack ?? []
  Error.prepareStackTrace = prepareStackTrace
  Error.stackTraceLimit = stackTraceLimit
  return frames
}

/** Whether a path or URL names a file that is neither Node's nor this package's. */
export function isForeignFile(file: string | null | undefined): file is string {
  return !!file && !file.startsWith('node:') && !file.startsWith(OUR_FOLDER) && !file.startsWith(OUR_PATH)
}

export function isUsersFile(file: string | null | undefined): file is string {
  return isForeignFile(file) && !IN_PACKAGE.test(file)
}

function firstSite(callee: Function, wanted: (file: string | null | undefined) => boolean): LazySite | undefined {
  // The wanted frame is nearly always close, and a short stack is much cheaper to take.
  for (const limit of [2, 40]) {
    const frames = framesAbove(callee, limit)
    const found = frames.find(frame => wanted(frame.getFileName()))
    if (found || frames.length < limit) return found && new LazySite(found, found !== frames[0])
  }
  return undefined
}

/** The nearest call from outside this package. Pass the running function as `callee` to skip the frames up to it. */
export function callerSite(callee: Function = callerSite): Site | null {
  return firstSite(callee, isForeignFile) ?? null
}

/**
 * The nearest call from the user's own files. When there is none, as when a plugin registers something by itself,
 * the nearest from a package whose path `framework` does not match.
 */
export function userSite(framework?: RegExp, callee: Function = userSite): Site | null {
  const site =
    firstSite(callee, isUsersFile) ??
    (framework && firstSite(callee, file => isForeignFile(file) && !framework.test(file)))
  return site ?? null
}
