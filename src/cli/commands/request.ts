import type { IncomingMessage } from 'node:http'
import { inMemoryServer } from '../../bootstrap/in-memory-server.ts'
import type { Plan } from '../../config/plan.ts'
import { UserError, messageOf, shortPath } from '../../base/index.ts'
import { isFile } from '../../base/files/files.ts'
import { soleLogFiles } from '../../logging/index.ts'
import type { Call, Command } from '../command.ts'
import { formatHead, writeBody } from '../format/response.ts'
import { formatTrace } from '../format/trace.ts'
import { serviceFlags, withLocalApp, type AppFlags } from '../open-app.ts'
import { ClosedPipe, stderr } from '../output.ts'
import { basicLogin, requestFlags, targetOf, unknownMethods, type RequestFlags } from '../request-flags.ts'
import { BODY_METHODS, isEmpty, readBody } from '../request/body.ts'
import { exchange } from '../request/exchange.ts'
import { outputFlag, splitWords } from '../positionals.ts'

interface Flags extends AppFlags, RequestFlags {
  data?: string[]
  displayHeaders?: boolean
  login?: string
  location?: boolean
  fail?: boolean
  maxTime?: number
  trace?: boolean
}

export default {
  usage: '[URI] URL [name=value ...]',
  description: 'It is real HTTP over an in-memory connection. For POST, PUT and PATCH, piped input is the body.',
  flags: {
    ...requestFlags,
    data: { type: 'string', array: true, describe: 'The body, or @FILE; makes the default method POST' },
    'display-headers': { alias: ['d', 'i', 'include'], type: 'boolean', describe: 'Print the status and headers too' },
    login: { alias: 'l', type: 'string', describe: 'USER:PASSWORD, for basic authentication' },
    location: { alias: 'L', type: 'boolean', describe: 'Follow redirects within the app' },
    fail: { type: 'boolean', describe: 'Exit 1 on a status of 400 or more' },
    'max-time': { type: 'number', describe: 'Stop after this many seconds' },
    trace: { type: 'boolean', describe: 'Print on stderr what ran, with the time of each step' },
    output: outputFlag,
    ...serviceFlags,
  },
  foreignFlags: {
    '--json': 'The body is printed as it comes. To send JSON, give it to --data.',
    '-u': 'Log in with -l USER:PASSWORD.',
    '--user': 'Log in with -l USER:PASSWORD.',
    '-I': 'For the headers alone, use -i -m HEAD.',
    '--head': 'For the headers alone, use -i -m HEAD.',
    '-v': 'Show the headers with -i, and what ran with --trace.',
    '-b': 'Send cookies with -H Cookie:NAME=VALUE.',
    '--as': 'A real request logs in, with -l or -H. p views --as judges permissions without that.',
  },
  examples: [
    ['request dev.yaml /books', 'Print the body'],
    [`request -i --data '{"title":"Emma"}' /books`, 'POST JSON, and show the headers'],
    ['request -m PUT /cover < cover.png', 'Upload a file'],
    ['request --trace /books/7', 'See what ran'],
  ],
  checkSwitch(flag, following = '') {
    if (flag !== '-d' || !/^[{[@<"]|^[^/=\s]+=|^[^/]*\s/.test(following) || isFile(following.replace(/#.*/, ''))) return
    throw new UserError(`-d displays the headers, and "${following}" looks like a body.`, {
      remedy: `Send a body with --data.${following.includes('=') ? ' If it is a variable of the deployment file, write -i in place of -d.' : ''}`,
    })
  },
  async run(call) {
    const { flags, out, notice } = call
    const { uri, target: url } = splitWords(call, 'required')
    const target = targetOf(url, flags, flags.data ? 'POST' : 'GET')
    unknownMethods([target.method]).forEach(notice)
    if (flags.login !== undefined) target.headers.push(basicLogin(flags.login))
    // A second load runs the command again, and must find its input unread.
    const early = flags.data && !flags.data.includes('@-') ? await readBody(target.method, flags.data) : undefined
    const showHead = async (response: IncomingMessage): Promise<void> =>
      flags.displayHeaders ? out.write(formatHead(response, out)) : undefined
    return withLocalApp(call, uri, { purpose: 'request', traces: flags.trace }, async ({ deployment, tracer }) => {
      const body = early ?? (await readBody(target.method, flags.data))
      const showTrace = async (): Promise<void> => tracer && stderr.write(formatTrace(tracer.take(), stderr))
      const onRedirect = (response: IncomingMessage): Promise<void> => showHead(response).then(showTrace)
      if (isEmpty(body) && BODY_METHODS.includes(target.method)) await tellOfMisplacedFields(call, deployment.plan)
      const signal = stopSignal(flags.maxTime)
      let response: IncomingMessage | undefined
      try {
        response = await exchange(target, body, {
          server: inMemoryServer(deployment),
          signal,
          follow: !!flags.location,
          onRedirect,
          notice,
        })
        await showHead(response)
        await writeBody(response, call)
      } catch (error) {
        if (error instanceof ClosedPipe || error instanceof UserError) throw error
        if (!reportEarlyEnd(error, response, signal, call)) return signal.reason === INTERRUPTED ? 130 : 1
      } finally {
        response?.socket?.destroy()
        // Hooks that run once the response is out, and the app's own word that the client has gone.
        for (let turn = 0; turn < 3; turn++) await new Promise(resolve => setImmediate(resolve))
        await showTrace()
      }
      if (response!.statusCode === 500 && !tracer) tellOfLog(call)
      if (!flags.fail || response!.statusCode! < 400) return 0
      notice(`The app answered ${response!.statusCode} ${response!.statusMessage}.`)
      return 1
    })
  },
} satisfies Command<Flags>

/** Some clients take a form's fields as `name=value` arguments. */
async function tellOfMisplacedFields({ vars, notice }: Call<Flags>, plan: Plan): Promise<void> {
  if (Object.keys(vars).length === 0) return
  const names = (await import('../../config/values/unused-variables.ts')).unusedVariables(plan, vars)
  const flags = names.map(name => `--data ${name}=…`).join(' ')
  if (flags) notice(`The request has no body: name=value is a variable of the deployment. To send a form: ${flags}`)
}

function tellOfLog({ notice }: Call<Flags>): void {
  const files = soleLogFiles().map(shortPath).join(', ')
  if (files) notice(`The app answered 500, and its log goes to ${files}. --trace shows what threw.`)
}

const INTERRUPTED = 'Interrupted'
const STALLED = 'The app has nothing left to do, and has not ended its response'

function stopSignal(maxTime: number | undefined): AbortSignal {
  const controller = new AbortController()
  if (maxTime)
    setTimeout(() => controller.abort(`Stopped after ${maxTime} s (--max-time)`), Math.min(maxTime * 1000, 2 ** 31 - 1))
  // The app's own handlers would begin its shutdown under the request.
  for (const name of ['SIGINT', 'SIGTERM'] as const)
    process.removeAllListeners(name).once(name, () => controller.abort(INTERRUPTED))
  // No socket keeps the process alive, so it would otherwise end without a word.
  process.once('beforeExit', () => controller.abort(STALLED))
  return controller.signal
}

/** True if the early end is one that the user asked for, of a response that had begun. */
function reportEarlyEnd(
  error: unknown,
  response: IncomingMessage | undefined,
  signal: AbortSignal,
  { notice }: Call<Flags>,
): boolean {
  if (signal.aborted)
    notice(`${String(signal.reason)}${response || signal.reason === STALLED ? '' : ', before the app answered'}.`)
  else
    notice(
      response
        ? 'The app closed the connection before the end of the body.'
        : `The app gave no response: ${messageOf(error)}`,
    )
  return signal.aborted && response !== undefined && signal.reason !== STALLED
}
