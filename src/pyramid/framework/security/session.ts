import { UserError } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { isPromise } from '../maybe.ts'
import { PerRequest } from './per-request.ts'
import { securityFor } from './state.ts'

export type SessionFactory = (request: HttpRequest) => Session

const flashKey = (queue: string): string => `_f_${queue}`

/** What a visitor's requests share. Values must survive JSON; a change inside one is saved too. */
export class Session extends Map<string, any> {
  #created: number
  #isNew: boolean

  /** Pass what was stored; leave it out for a visitor who has no session yet. */
  constructor(stored?: { created: number; entries: Iterable<readonly [string, unknown]> }) {
    super(stored?.entries)
    this.#created = stored?.created ?? Date.now()
    this.#isNew = !stored
    // `session.user = …` would be lost without a word; this makes it an error.
    if (new.target === Session) Object.preventExtensions(this)
  }

  /** In milliseconds. */
  get created(): number {
    return this.#created
  }

  get new(): boolean {
    return this.#isNew
  }

  /** Empties the session and begins another. */
  invalidate(): void {
    this.clear()
    this.#created = Date.now()
    this.#isNew = true
  }

  /** Keeps a message for a later request. */
  flash(message: unknown, queue = '', { allowDuplicate = true } = {}): void {
    const messages = this.peekFlash<unknown>(queue)
    if (allowDuplicate || !messages.includes(message)) this.set(flashKey(queue), [...messages, message])
  }

  peekFlash<Message = string>(queue = ''): Message[] {
    return [...(this.get(flashKey(queue)) ?? [])]
  }

  /** The queue's messages, which are then gone. */
  popFlash<Message = string>(queue = ''): Message[] {
    const messages = this.peekFlash<Message>(queue)
    this.delete(flashKey(queue))
    return messages
  }

  toJSON(): Record<string, unknown> {
    return Object.fromEntries(this)
  }
}

const sessions = new PerRequest<Session>()

export function sessionOf(request: HttpRequest): Session {
  let session = sessions.get(request)
  if (session) return session
  const { sessionFactory } = securityFor(request)
  if (!sessionFactory) {
    throw new UserError('request.session needs a session factory, and none is set.', {
      remedy: 'Call config.setSessionFactory(SignedCookieSessionFactory(secret)).',
    })
  }
  session = sessionFactory(request)
  if (isPromise(session)) {
    throw new UserError('The session factory gave a promise, and request.session cannot wait.', {
      remedy: 'Load the session in a NewRequest subscriber, and assign it to request.session.',
    })
  }
  sessions.set(request, session)
  return session
}

export function replaceSession(request: HttpRequest, session: Session): void {
  sessions.set(request, session)
}
