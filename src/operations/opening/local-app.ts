import { LoadError, messageOf } from '../../base/index.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import type { WatchedServices } from '../../bootstrap/services.ts'
import { asLoadError } from '../../load/index.ts'
import type { Doubt } from '../../model/index.ts'
import { holdExit } from '../../process/exit.ts'
import type { Undo } from '../../process/patch.ts'
import type { Trace } from '../../trace/trace.ts'
import type { Prober } from '../probing/prober.ts'
import { answer, type AnswerTo, type Asked, type OptionsOf, type Question } from '../questions/index.ts'
import type { Assumptions, OpenOptions } from './options.ts'

const CLOSE_SECONDS = 10

export interface Asking {
  /** Those that only the opener knows of. */
  doubts?: Doubt[] | undefined
  /** Hears the parts of a long answer as they come. */
  onProgress?: ((progress: unknown) => void) | undefined
  /** A child process whose event loop does not turn for so long is ended. */
  stallMs?: number | undefined
}

/** An app that is loaded, in this process or another. */
export interface App {
  ask<Name extends Question>(name: Name, options: OptionsOf<Name>, asking?: Asking): Promise<AnswerTo<Name>>
  /** Never rejects. */
  close(): Promise<void>
}

export interface LoadedParts extends WatchedServices {
  options: OpenOptions
  assumptions: Assumptions
  deployment: Deployment
  tracer: Trace | undefined
  /** For an app that was opened to be probed. */
  prober: Prober | undefined
  notice(message: string): void
  /** Gives the app back its standard streams. */
  stopDiverting: Undo | undefined
}

export class LocalApp implements App {
  readonly parts: LoadedParts

  constructor(parts: LoadedParts) {
    this.parts = parts
  }

  ask<Name extends Question>(
    name: Name,
    options: OptionsOf<Name>,
    { doubts = [], onProgress }: Asking = {},
  ): Promise<AnswerTo<Name>> {
    const asked: Asked = {
      ...this.parts,
      doubts: () => [...doubts, ...this.parts.deployment.doubts],
      progress: part => onProgress?.(part),
    }
    return unlessItCrashes(answer(name, asked, options))
  }

  close(): Promise<void> {
    return closeInTime(() => this.parts.deployment.close(), this.parts.notice)
  }
}

/** Settles as `work` does, unless the app first throws where nothing catches it. */
export function unlessItCrashes<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    function onCrash(error: unknown): void {
      if (process.listenerCount('uncaughtException') > 1) return
      const { problem, place, remedy, cause } = asLoadError(error, null, 'The app crashed')
      reject(Object.assign(new LoadError(problem, { place, remedy, cause }), { exitCode: 1 }))
    }
    process.on('uncaughtException', onCrash)
    work.then(resolve, reject).finally(() => process.off('uncaughtException', onCrash))
  })
}

/** The answer is known by now, so a shutdown hook that fails, hangs or exits must not change it. */
export async function closeInTime(close: () => Promise<void>, notice: (message: string) => void): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  const givenUp = new Promise<void>(resolve => {
    holdExit(() => resolve())
    const giveUp = (): void => resolve(notice(`The app did not finish closing within ${CLOSE_SECONDS} s.`))
    timer = setTimeout(giveUp, CLOSE_SECONDS * 1000)
  })
  const ignore = (): void => {}
  process.on('uncaughtException', ignore)
  await Promise.race([close().catch(error => notice(`Closing the app failed: ${messageOf(error)}`)), givenUp])
  process.off('uncaughtException', ignore)
  clearTimeout(timer)
}

/** For an app that has failed or been passed over, and whose timers and callbacks live on in this process. */
export function abandon(): void {
  holdExit(() => {})
  process.removeAllListeners('uncaughtException').removeAllListeners('unhandledRejection')
  process.on('uncaughtException', () => {})
}
