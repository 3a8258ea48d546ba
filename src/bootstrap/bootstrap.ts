import { AsyncLocalStorage } from 'node:async_hooks'
import { variablesOf } from '../config/arguments.ts'
import { findConfigUri, readPlan } from '../config/index.ts'
import { printable } from '../base/index.ts'
import { shared } from '../base/keys.ts'
import { deploy } from './deploy.ts'
import { makeEnv, type Env } from './env.ts'
import type { BootstrapOptions } from './public.ts'

const turns = shared('bootstrap.turns', () => ({
  last: Promise.resolve() as Promise<unknown>,
  inside: new AsyncLocalStorage<true>(),
}))

/** Loading takes over parts of the process, so apps load one at a time, unless one is loaded by another. */
function inTurn<T>(work: () => Promise<T>): Promise<T> {
  if (turns.inside.getStore()) return work()
  const result = turns.last.then(() => turns.inside.run(true, work)).finally(() => turns.inside.disable())
  turns.last = result.catch(() => {})
  return result
}

export async function loadEnv(uri: string | undefined, options: BootstrapOptions): Promise<Env> {
  const notice = (message: string): void => void process.stderr.write(`${printable(message)}\n`)
  const plan = await readPlan(uri ?? findConfigUri(process.cwd()).uri, { vars: variablesOf(options), notice })
  const deployment = await inTurn(() => deploy(plan, { kind: options.kind, timeout: options.timeout, notice }))
  try {
    return (await makeEnv(deployment, options)).env
  } catch (error) {
    await deployment.close()
    throw error
  }
}
