const objectIds = new WeakMap<object, number>()
const symbolIds = new Map<symbol, number>()
let lastId = 0

/** Equal for discriminators that mean the same: lists and plain objects by their content, other objects by identity. */
export function discriminatorKey(value: unknown): string {
  if (typeof value === 'string') return `${value.length}"${value}`
  if (Array.isArray(value)) return `[${value.map(discriminatorKey).join()}]`
  if (typeof value !== 'symbol' && Object(value) !== value) return String(value)
  if (Object.getPrototypeOf(value) === Object.prototype) {
    return `{${Object.entries(value as object)
      .map(discriminatorKey)
      .sort()
      .join()}}`
  }
  const ids = (typeof value === 'symbol' ? symbolIds : objectIds) as Map<unknown, number>
  if (!ids.has(value)) ids.set(value, ++lastId)
  return `#${ids.get(value)}`
}

export function showValue(value: unknown): string {
  if (typeof value === 'string') return value
  if (typeof value === 'function') return value.name || '<anonymous>'
  if (Array.isArray(value)) return value.map(showValue).join(', ')
  return process.getBuiltinModule('node:util').inspect(value, { breakLength: Infinity, depth: 1 })
}
