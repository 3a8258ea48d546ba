// The default shell: TypeScript at a prompt, or from piped input.
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { Recoverable, start } from 'node:repl'
import { inspect } from 'node:util'
import type { ShellRunner } from '../src/index.ts'
import { createEvaluator, describeThrown, type Evaluate } from './support/evaluate.ts'
import { HISTORY_SIZE, openHistory } from './support/history.ts'
import { interruptibly } from './support/interruptibly.ts'
import { Incomplete } from './support/syntax.ts'
import { typeAhead } from './support/type-ahead.ts'

const report = (thrown: unknown): void => void process.stderr.write(describeThrown(thrown))

const run: ShellRunner = (env, help) => {
  const evaluate = createEvaluator(env)
  // A callback that throws later must not end the session.
  process.on('uncaughtException', report)
  const isTerminal = process.stdin.isTTY === true
  process[isTerminal ? 'stdout' : 'stderr'].write(`${help}\n`)
  return isTerminal ? prompt(evaluate, env.projectFolder) : readPiped(evaluate)
}
export default run

/** Node's REPL would start on each line without waiting for the one before. */
async function readPiped(evaluate: Evaluate): Promise<void> {
  let input = ''
  async function flush(isLast: boolean): Promise<void> {
    try {
      const { value } = await evaluate(input)
      if (value !== undefined) process.stdout.write(`${inspect(value)}\n`)
      Object.assign(globalThis, { _: value })
    } catch (error) {
      if (error instanceof Incomplete && !isLast) return
      report(error)
    }
    input = ''
  }
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    if (line.trim() === '.exit') break
    input += `${line}\n`
    await flush(false)
  }
  if (input !== '') await flush(true)
}

async function prompt(evaluate: Evaluate, projectFolder: string): Promise<void> {
  const history = openHistory(projectFolder, message => process.stderr.write(`${message}\n`))
  let abandon: (() => void) | undefined
  const server = start({
    prompt: '> ',
    useGlobal: true,
    ...({ historySize: HISTORY_SIZE } as object),
    eval(input, _context, _file, done) {
      // What Tab asks for has no line break, unlike what was typed.
      if (!input.endsWith('\n'))
        return void evaluate(input).then(
          ({ value }) => done(null, value),
          () => done(null, undefined),
        )
      const abandoned = new Promise<never>((_, reject) => (abandon = () => reject(new Error('Interrupted.'))))
      const finished = Promise.race([interruptibly(() => evaluate(input)), abandoned])
        .then(({ value }) => done(null, value))
        .catch((error: unknown) => {
          if (error instanceof Incomplete) return done(new Recoverable(error), undefined)
          report(error)
          server.clearBufferedCommand()
          ;(done as (error: null) => void)(null)
        })
      holdKeysUntil(finished.finally(() => (abandon = undefined)))
    },
  })
  const holdKeysUntil = typeAhead(server)
  ;(server as unknown as { history: string[] }).history.push(...history.lines)
  server.prependListener('line', line => history.add(line)).on('SIGINT', () => abandon?.())
  process.on('SIGINT', () => abandon?.())
  await once(server, 'exit')
}
