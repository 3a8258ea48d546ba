import type { JsonSchema } from '../types.ts'

const JSON_TYPES = new Map([
  ...['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'].map(type => [type, type] as const),
  ['int', 'integer'],
  ['bool', 'boolean'],
])

/** The JSON Schema of a JSDoc type. One of the user's own types is known only by its name. */
export function schemaOfType(written: string | undefined): JsonSchema {
  const type = written?.trim().replace(/^\((.*)\)$/, '$1') ?? ''
  if (/^(?:|\*|any|unknown)$/.test(type)) return {}
  const choices = type.split(/\|(?![^(<{]*[)>}])/).map(choice => choice.trim())
  if (choices.every(choice => /^(['"]).*\1$/.test(choice)))
    return { type: 'string', enum: choices.map(choice => choice.slice(1, -1)) }
  if (choices.length > 1) return { anyOf: choices.map(schemaOfType) }
  const item = /^(.+)\[\]$|^Array\.?<(.+)>$/.exec(type)
  if (item) return { type: 'array', items: schemaOfType(item[1] ?? item[2]) }
  if (type === 'Date') return { type: 'string', format: 'date-time' }
  const known = JSON_TYPES.get(type.toLowerCase())
  return known ? { type: known } : { title: type }
}
