// Puts one question to the work tree's app and to a revision's, under the same settings.
import { existsSync } from 'node:fs'
import { relative, resolve } from 'node:path'
import { UserError, isUserError, messageOf, workingFolder } from '../../base/index.ts'
import { splitFragment } from '../../load/index.ts'
import { openApp, type OpenedApp } from '../opening/open-app.ts'
import { assumesSettings, type Assumptions, type Listener, type OpenOptions } from '../opening/options.ts'
import { checkOut, otherDependencies } from './checkout.ts'

export interface Sides<Answer> {
  before: Answer
  after: Answer
  /** The revision, as git knows it. */
  name: string
}

export async function askBothSides<Answer>(
  revision: string,
  options: OpenOptions,
  listener: Listener,
  ask: (app: OpenedApp) => Promise<Answer>,
): Promise<Sides<Answer>> {
  const checkout = checkOut(revision, process.cwd())
  const { name, pathOf } = checkout
  const [path, fragment] = splitFragment(options.uri)
  const file = resolve(path)
  const differing = otherDependencies(file, checkout).join(', ')
  const cwd = pathOf(process.cwd())
  const said = new Set<string>()
  const notice = (prefix: string) => (message: string) => {
    if (!said.has(message) && !(prefix && message.startsWith('Loaded offline'))) listener.notice(prefix + message)
    said.add(message)
  }
  async function answerOf(opening: Promise<OpenedApp>): Promise<{ answer: Answer; assumptions: Assumptions }> {
    const app = await opening
    return { answer: await ask(app).finally(() => app.close()), assumptions: app.assumptions }
  }
  const now = (assumptions?: Assumptions): ReturnType<typeof answerOf> =>
    answerOf(openApp(options, { ...listener, notice: notice('') }, { inChild: true, assumptions }))
  function then(assumptions?: Assumptions): ReturnType<typeof answerOf> {
    // The entry may have moved since, and is then found as the revision's own scripts say.
    const uri = existsSync(pathOf(file)) ? relative(cwd, pathOf(file)) + (fragment ? `#${fragment}` : '') : '.'
    const place = { cwd, workingFolder: pathOf(workingFolder()) }
    return answerOf(
      openApp(
        { ...options, uri: uri || '.' },
        { ...listener, notice: notice(`In ${name}: `) },
        { inChild: true, assumptions, place },
      ),
    )
  }
  function cannotLoad(error: unknown): never {
    const cause = isUserError(error) && 'described' in error ? String(error.described) : messageOf(error)
    const given = differing ? `packages, and wants others: ${differing}` : 'packages and local settings, and no build'
    throw new UserError(`The app of ${name} cannot be loaded.\n${cause.replaceAll(cwd, '.')}`, {
      remedy: `It was given the work tree's ${given}. Save a snapshot from a checkout of its own, and compare with that.`,
    })
  }

  try {
    if (!existsSync(cwd)) cannotLoad('It does not have this folder.')
    let after = await now()
    const before = await then(after.assumptions).catch(async (error: unknown) => {
      const needy = await then().catch(cannotLoad)
      if (!assumesSettings(needy.assumptions)) cannotLoad(error)
      // What only the revision needs, the work tree gets too.
      const { exampleEnv, madeUp } = needy.assumptions
      after = await now({ exampleEnv, madeUp: { ...after.assumptions.madeUp, ...madeUp } }).catch(cannotLoad)
      return needy
    })
    if (differing) listener.notice(`${name} ran on the work tree's packages, though it wants others: ${differing}.`)
    return { before: before.answer, after: after.answer, name }
  } finally {
    checkout.remove()
  }
}
