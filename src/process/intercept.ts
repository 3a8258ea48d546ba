/** Runs `around` in place of a method, if there is one. `proceed` calls the method, with other arguments if given. */
export function intercept<Self = any>(
  holder: object | undefined,
  name: string,
  around: (call: { self: Self; args: any[]; proceed(args?: unknown[]): any }) => unknown,
): void {
  const methods = holder as Record<string, unknown> | undefined
  const original = methods?.[name]
  if (!methods || typeof original !== 'function') return
  methods[name] = function (this: Self, ...args: unknown[]) {
    return around({ self: this, args, proceed: (given = args) => original.apply(this, given) })
  }
}
