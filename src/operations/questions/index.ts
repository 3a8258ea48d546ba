// Each question is a function from options to plain JSON, in a file of its own. An answer's `value` is what `--json` prints.
import type { Doubt } from '../../model/index.ts'
import type { LoadedParts } from '../opening/local-app.ts'

/** What a question is put to. */
export interface Asked extends LoadedParts {
  /** Read them after the model, which may add to them. */
  doubts(): Doubt[]
  /** Sends a part of the answer ahead. */
  progress(part: unknown): void
}

const QUESTIONS = {
  routes: async () => (await import('./routes.ts')).routes,
  diff: async () => (await import('./diff.ts')).diff,
  tweens: async () => (await import('./tweens.ts')).tweens,
  views: async () => (await import('./views.ts')).views,
  check: async () => (await import('./check.ts')).check,
  coverage: async () => (await import('./coverage.ts')).coverage,
  access: async () => (await import('./access.ts')).access,
  requestSchemas: async () => (await import('./request-schemas.ts')).requestSchemas,
  describe: async () => (await import('./describe.ts')).describe,
  request: async () => (await import('./request.ts')).request,
}

export type Question = keyof typeof QUESTIONS
type Asker<Name extends Question> = Awaited<ReturnType<(typeof QUESTIONS)[Name]>>
export type OptionsOf<Name extends Question> = Parameters<Asker<Name>>[1]
export type AnswerTo<Name extends Question> = Awaited<ReturnType<Asker<Name>>>

export async function answer<Name extends Question>(
  name: Name,
  asked: Asked,
  options: OptionsOf<Name>,
): Promise<AnswerTo<Name>> {
  const ask = (await QUESTIONS[name]()) as (asked: Asked, options: unknown) => Promise<AnswerTo<Name>>
  return ask(asked, options)
}
