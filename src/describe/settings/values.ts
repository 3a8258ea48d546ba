/** The value that puts an option back to its built-in default, or stands for the built-in item in a list. */
export const isDefault = (value: unknown): boolean =>
  value === 'pyramidion:DEFAULT' || value === 'pyramid_describe:DEFAULT'

/** A list as it is, or text split at white space. */
export function toList(value: unknown): unknown[] {
  if (typeof value === 'string') return value.split(/\s+/).filter(Boolean)
  return value === undefined || value === null || value === false ? [] : [value].flat()
}

export function toBoolean(value: unknown): boolean | undefined {
  const text = String(value).trim()
  if (/^(?:true|yes|on|y|t|1)$/i.test(text)) return true
  return /^(?:false|no|off|n|f|0|null|none|)$/i.test(text) ? false : undefined
}
