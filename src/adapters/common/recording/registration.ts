import { userSite, type Site } from '../../../base/index.ts'
import { intercept } from '../../../process/patch.ts'
import { registrationOf } from '../naming/call-runs.ts'

/** One call of the user's, such as `router.get('/', auth, list)`, which frameworks keep no record of. */
export interface Registration {
  verb: string
  args: unknown[]
  site: Site | null
  /** What the line calls its last argument, where that has been read already. Empty for a nameless function. */
  lastName?: string | undefined
}

/** Runs in place of a method. `proceed` calls the method itself. */
type Observer<Self, Args> = (self: Self, registration: Registration, proceed: () => unknown, args: Args) => unknown

let outermost: Registration | undefined

/**
 * Watches the calls of a method that registers something. Such methods call one another, so the observer is given the
 * outermost call, which is the one that the user wrote. `framework` matches the paths of the framework's own files.
 */
export function observeCalls<Self = any, Args extends unknown[] = any[]>(
  owner: object,
  verb: string,
  framework: RegExp,
  observer: Observer<Self, Args>,
  registers = (_args: Args): boolean => true,
): void {
  intercept<Self, Args>(owner, verb, ({ self, args, proceed, wrapper }) => {
    if (!registers(args)) return proceed()
    const enclosing = outermost
    outermost ??= registrationOf(verb, args, () => userSite(framework, wrapper))
    try {
      return observer(self, outermost, proceed, args)
    } finally {
      outermost = enclosing
    }
  })
}

export function functionsIn(args: unknown[]): Function[] {
  return (args.some(Array.isArray) ? args.flat(Infinity) : args).filter(arg => typeof arg === 'function')
}
