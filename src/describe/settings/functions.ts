import { UserError, isUserError, messageOf, type Place } from '../../base/index.ts'
import type { Host } from '../types.ts'
import type { Setting } from './settings.ts'

export interface UserFunction {
  /** Names it and its setting, to begin a sentence. */
  label: string
  place: Place | undefined
  call(...args: unknown[]): Promise<unknown>
}

/** A parser, filter or renderer, from its spec or as it is. What it throws is reported under its name. */
export async function loadFunction(item: unknown, { key, from, place }: Setting, host: Host): Promise<UserFunction> {
  const fn = typeof item === 'string' ? await host.load(item, from) : item
  const label = `"${typeof item === 'function' ? item.name || '<anonymous>' : String(item)}" in ${key}`
  if (typeof fn !== 'function') {
    throw new UserError(`${label} is not a function.`, { place, remedy: 'Name an exported function: ./file.ts#name.' })
  }
  async function call(...args: unknown[]): Promise<unknown> {
    try {
      return await (fn as Function)(...args)
    } catch (error) {
      // An HTTP exception is the function's answer to the request.
      if (isUserError(error) || typeof (error as { status?: unknown } | null)?.status === 'number') throw error
      throw new UserError(`${label} failed: ${messageOf(error)}`, { place, cause: error })
    }
  }
  return { label, place, call }
}
