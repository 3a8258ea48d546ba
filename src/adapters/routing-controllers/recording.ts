// Notes what each of the closures that routing-controllers gives to Express or Koa stands for.
import { userSite, type Site } from '../../base/index.ts'
import { intercept } from '../../process/patch.ts'
import type { Action, Declared, Driver, Storage, Use } from './internals.ts'

/** One of a route's functions. The parsers of bodies and files are `other`. */
export interface Part {
  action: RecordedAction
  role: 'plumbing' | 'before' | 'authorized' | 'other' | 'handler' | 'after'
  fn: Function
  use: Use | undefined
}

export interface RecordedAction {
  metadata: Action
  driver: Driver
  parts: Part[]
}

export const parts = new WeakMap<object, Part>()
export const actions: RecordedAction[] = []
/** The class behind each function that runs global middleware. */
export const globals = new WeakMap<object, Function>()
/** Where a class had a decorator applied, which tells its file. */
export const classSites = new WeakMap<Function, Site | null>()

export function recordDecorators(storage: Storage): void {
  for (const list of [storage.actions, storage.controllers, storage.middlewares]) {
    // Not an own member of the list, which the library filters and copies.
    Object.setPrototypeOf(list, Object.create(Array.prototype))
    intercept<unknown, [Declared]>(Object.getPrototypeOf(list), 'push', ({ args: [{ target }], proceed }) => {
      if (!classSites.has(target)) classSites.set(target, userSite())
      return proceed()
    })
  }
}

/** They come in this order: its guard against a second run, `@UseBefore`, parsers and `@Authorized`, the handler, `@UseAfter`. */
function partsOf(action: RecordedAction, functions: Function[]): Part[] {
  const { uses, controllerMetadata, isAuthorizedUsed, isBodyUsed } = action.metadata
  const all = [...controllerMetadata.uses, ...uses]
  const [before, after] = [all.filter(use => !use.afterAction), all.filter(use => use.afterAction)]
  const first = functions[0]?.name === 'routeGuard' ? 1 : 0
  const handler = functions.length - after.length - 1
  const authorized = isAuthorizedUsed ? first + before.length + Number(isBodyUsed && !!action.driver.express) : -1
  return functions.map((fn, index) => {
    const use = index > handler ? after[index - handler - 1] : before[index - first]
    const around = index > handler ? 'after' : use ? 'before' : index === authorized ? 'authorized' : 'other'
    return { action, fn, use, role: index < first ? 'plumbing' : index === handler ? 'handler' : around }
  })
}

/** Runs `work`, and hands `observer` the arguments of the calls that it makes of one method. */
function during(
  holder: object | undefined,
  name: string,
  work: () => unknown,
  observer: (args: unknown[]) => unknown[],
): unknown {
  const undo = intercept<unknown, unknown[]>(holder, name, ({ args, proceed }) => proceed(observer(args)))
  try {
    return work()
  } finally {
    undo()
  }
}

export function recordDriver(prototype: object): void {
  intercept<Driver, [Action]>(prototype, 'registerAction', ({ self: driver, args: [metadata], proceed }) =>
    during(driver.express ?? driver.router, metadata.type.toLowerCase(), proceed, args => {
      const [path, ...functions] = args
      // Express also reads its settings through `get`.
      if (functions.length === 0) return args
      const action: RecordedAction = { metadata, driver, parts: [] }
      action.parts = partsOf(action, functions as Function[])
      actions.push(action)
      // Routes share the user's functions, so each is given copies that only it has.
      const copies = action.parts.map(part => {
        const copy: Function = part.fn.bind(undefined)
        parts.set(copy, part)
        return copy
      })
      return [path, ...copies]
    }),
  )
  intercept<Driver, [Declared]>(prototype, 'registerMiddleware', ({ self: driver, args: [{ target }], proceed }) =>
    during(driver.express ?? driver.koa, 'use', proceed, args => {
      globals.set(args.at(-1) as Function, target)
      return args
    }),
  )
}
