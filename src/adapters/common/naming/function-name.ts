export const ANONYMOUS = '<anonymous>'

/** A function's own name as the commands show it. */
export function functionName(fn: Function): string {
  const name: unknown = fn.name
  return (typeof name === 'string' && name.replace(/^(?:bound )+/, '')) || ANONYMOUS
}
