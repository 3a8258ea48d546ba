import { UserError, type Place } from '../../base/index.ts'

/** Names an export of a module. */
export interface Spec {
  /** As the user wrote it. */
  text: string
  /** A path, absolute or relative to `from`, or a package with an optional subpath. */
  module: string
  /** May be dotted. Without it: `main`, else the default export, else `app`. */
  name: string | undefined
  /** The file that holds the spec. */
  from: string
  /** Where errors about it point. */
  place?: Place | null | undefined
}

/** Reads `./file.ts#name`, `package#name`, `egg:package#name` or `call:module:name`. */
export function parseSpec(text: string, from: string, place?: Place | null): Spec {
  const written = text.trim()
  const call = /^call:(.+):([^:\\/]+)$/.exec(written)
  const [module = '', name] = call ? call.slice(1) : splitFragment(written.replace(/^(egg|call):/, ''))
  if (module === '') {
    throw new UserError(`"${text}" names no module.`, {
      place,
      remedy: 'Write a spec as ./file.ts#name or package#name.',
    })
  }
  return { text: written, module, name, from, place }
}

/** Splits `path#name` at its last `#`, unless that begins the text or belongs to a folder's name. */
export function splitFragment(text: string): [path: string, fragment: string | undefined] {
  const match = /^(.+)#([^#\\/]*)$/.exec(text)
  return match ? [match[1]!, match[2] || undefined] : [text, undefined]
}
