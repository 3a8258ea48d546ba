// Which of a deployment's values are secrets.
import { UserError } from '../../base/index.ts'
import { MASK, isSecretName, maskPatterns, maskText } from '../../base/errors/secrets.ts'
import { isMapping } from '../../base/settings.ts'
import { DEEPEST_NESTING } from '../limits.ts'
import type { Source } from '../plan.ts'
import { withEach } from './walking.ts'

export { maskText }

/** A line of YAML or of HTTP headers within a setting's text. */
const LINE_WITH_NAME = /^([ \t-]*([\w.-]{1,64}):[ \t]+)\S.*/gm
/** The name of a `name: value` or `name = value` in a line that could not be parsed. */
const WRITTEN_NAME = /([\w.-]{1,64})["']?\s*[:=]/g

function rewritten(error: UserError, mask: (text: string) => string): UserError {
  const { message, problem, place, remedy, exitCode } = error
  if (mask(message) === message) return error
  return Object.assign(new UserError(mask(problem), { place, remedy: remedy && mask(remedy) }), { exitCode })
}

export const maskError = (error: UserError): UserError => rewritten(error, maskPatterns)

/** A parser quotes what it stumbled over, and a password that begins with `*` or `!` is just such a thing. */
export function maskSyntaxError(error: UserError, line: string): UserError {
  const hasSecret = [...line.slice(0, 10_000).matchAll(WRITTEN_NAME)].some(([, name]) => isSecretName(name!))
  const hide = (word: string): string => (/^[*!\\]./.test(word) ? word[0] + MASK : word)
  return hasSecret ? rewritten(error, text => text.replace(/\S+/g, hide)) : error
}

/** The texts within a value that stand under a secret name. */
function secretsIn(name: string, value: unknown, isSecret = false): string[] {
  const hidden = isSecret || isSecretName(name)
  if (Array.isArray(value) || isMapping(value))
    return Object.entries(value).flatMap(([key, inner]) => secretsIn(key, inner, hidden))
  return hidden && value !== '' && value !== null && typeof value !== 'boolean' ? [String(value)] : []
}

function parsedJson(text: string): unknown {
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : undefined
  } catch {
    return undefined
  }
}

function maskString(text: string, substituted: string[]): string {
  const data = parsedJson(text)
  if (data !== undefined) {
    const masked = JSON.stringify(maskValue(data, false, substituted))
    if (masked !== JSON.stringify(data)) return masked
  }
  const masked = maskPatterns(substituted.reduce((rest, secret) => rest.replaceAll(secret, MASK), text))
  if (!masked.includes(':')) return masked
  return masked.replace(LINE_WITH_NAME, (line, start: string, name: string) =>
    isSecretName(name) ? start + MASK : line,
  )
}

function maskValue(value: unknown, isSecret: boolean, substituted: string[], depth = 0): unknown {
  if (value === '' || value === null || typeof value === 'boolean') return value
  if (depth > DEEPEST_NESTING) return MASK
  if (Array.isArray(value) || isMapping(value))
    return withEach(value, (item, key) =>
      maskValue(item, isSecret || (!!key && isSecretName(key)), substituted, depth + 1),
    )
  if (isSecret) return MASK
  return typeof value === 'string' ? maskString(value, substituted) : value
}

/** A setting with its secrets masked, also those that substitution brought in from under another name. */
export function maskSetting(name: string, value: unknown, sources: Source[] = []): unknown {
  if (sources.length === 0) return maskValue(value, isSecretName(name), [])
  const substituted = sources.flatMap(source => secretsIn(source.name, source.value))
  return maskValue(
    value,
    isSecretName(name),
    substituted.sort((a, b) => b.length - a.length),
  )
}
