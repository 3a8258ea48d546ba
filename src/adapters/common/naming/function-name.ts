export const ANONYMOUS = '<anonymous>'

/** A function's own name as the commands show it. */
export function functionName(fn: Function): string {
  const name: unknown = fn.name
  return (typeof name === 'string' && name.replace(/^(?:bound )+/, '')) || ANONYMOUS
}

const SAYS_NOTHING =
  /^(?:<anonymous>|_?(?:middleware|handler?|wrap(?:per|ped)(?:Handler|Fn)?|fn|result|default|callee)\d*|asyncUtilWrap|createPromise|routeHandler)$/

export const saysNothing = (name: string): boolean => SAYS_NOTHING.test(name)
