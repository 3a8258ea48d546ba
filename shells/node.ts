// The default shell: TypeScript at a prompt, or from piped input.
import { once } from 'node:events'
import { Recoverable, start } from 'node:repl'
import { setImmediate } from 'node:timers/promises'
import { inspect } from 'node:util'
import type { ShellRunner } from '../src/index.ts'
import { builtInShell } from './support/built-in.ts'
import { createEvaluator, describeThrown, type Evaluate } from './support/evaluate.ts'
import { HISTORY_SIZE, openHistory } from './support/history.ts'
import { interruptibly } from './support/interruptibly.ts'
import { pipedLines } from './support/piped-lines.ts'
import { Incomplete } from './support/syntax.ts'
import { typeAhead } from './support/type-ahead.ts'

const reloading = builtInShell.reloading.signal
let hasFailed = false

function report(thrown: unknown): void {
  process.stderr.write(describeThrown(thrown))
  hasFailed = true
}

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
      if (value !== undefined) builtInShell.print(`${inspect(value)}\n`)
      Object.assign(globalThis, { _: value })
    } catch (error) {
      if (error instanceof Incomplete && !isLast) return
      report(error)
    }
    input = ''
  }
  for await (const line of pipedLines()) {
    if (line.trim() === '.exit') break
    input += `${line}\n`
    await flush(false)
    if (reloading.aborted) return
    // A promise that nobody awaits is only known to have failed a turn later.
    if (builtInShell.stopsAtError && (await setImmediate(), hasFailed)) break
  }
  if (input !== '') await flush(true)
  if (builtInShell.stopsAtError && hasFailed) process.exitCode = 1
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
        .then(({ value }) => (reloading.aborted ? new Promise(() => {}) : done(null, value)))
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
  reloading.addEventListener('abort', () => process.nextTick(() => server.close()))
  await once(server, 'exit')
}
