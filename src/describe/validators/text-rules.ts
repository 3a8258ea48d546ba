// The checks of the `validator` package, which class-validator and express-validator both apply under the same names.
import { lengthOf, literally, PARSED_DATE, patternOf } from '../schemas/build.ts'
import type { JsonSchema } from '../types.ts'

const PLAIN: Record<string, JsonSchema> = {
  isemail: { format: 'email' },
  // It takes an address without a scheme.
  isurl: { format: 'uri-reference' },
  isuuid: { format: 'uuid' },
  isfqdn: { format: 'hostname' },
  ismongoid: { pattern: '^(?:0[xXhH])?[0-9a-fA-F]+$', minLength: 24, maxLength: 24 },
  isiso8601: PARSED_DATE,
  isdatestring: PARSED_DATE,
  isrfc3339: { format: 'date-time' },
  isstrongpassword: { format: 'password' },
}
/** These take only text, and say nothing more that JSON Schema can. */
const OF_TEXT =
  /^is(?:alpha|ascii|base\d|bic|creditcard|currency|hash|hex|iban|ip$|isbn|iso\d|json|jwt|locale|lowercase|uppercase|mac|mimetype|mobilephone|phonenumber|numberstring|booleanstring|postalcode|semver|slug|timezone|militarytime)/

/** What a check says of a text, or nothing if it is not one of these. */
export function textRule(check: string, [first, second]: unknown[]): JsonSchema | undefined {
  const name = check.toLowerCase()
  const hasOptions = Object.values(Object(first)).some(value => value !== undefined) && typeof first === 'object'
  const isEnglish = (first ?? 'en-US') === 'en-US' && !(second as { ignore?: unknown } | undefined)?.ignore
  const text = (keywords?: JsonSchema): JsonSchema => ({ type: 'string', ...keywords })
  if (name === 'islength' || name === 'length') {
    const { min, max } = typeof first === 'object' ? (Object(first) as JsonSchema) : { min: first, max: second }
    return text(lengthOf('string', min, max))
  }
  if (name === 'minlength') return text({ minLength: first })
  if (name === 'maxlength') return text({ maxLength: first })
  if (name === 'matches')
    return text({ pattern: /[ims]/.test(typeof second === 'string' ? second : '') ? undefined : patternOf(first) })
  if (name === 'contains') return text({ pattern: second ? undefined : literally(first) })
  if (name === 'isalpha' && isEnglish) return text({ pattern: '^[a-zA-Z]+$' })
  if (name === 'isalphanumeric' && isEnglish) return text({ pattern: '^[a-zA-Z0-9]+$' })
  if (name === 'isemail' && hasOptions && /display_name/.test(Object.keys(first!).join())) return text()
  return Object.hasOwn(PLAIN, name) || OF_TEXT.test(name) ? text(PLAIN[name]) : undefined
}
