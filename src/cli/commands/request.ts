import type { IncomingMessage } from 'node:http'
import { UserError, messageOf, shortPath } from '../../base/index.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import type { Plan } from '../../config/plan.ts'
import type { Body } from '../../http/client/body.ts'
import { unknownMethods, type Target } from '../../http/client/target.ts'
import { soleLogFiles } from '../../logging/index.ts'
import { Conversation, decompressed } from '../../operations/requests/conversation.ts'
import type { ConversationOptions, Measured } from '../../operations/requests/conversation.ts'
import type { Call, Command } from '../command.ts'
import { formatHead, writeBody } from '../format/response.ts'
import { withLocalApp } from '../open-app.ts'
import { ClosedPipe, stderr } from '../output.ts'
import { splitWords } from '../positionals.ts'
import { BODY_METHODS, isEmpty, mayReadStdin, readBody } from '../request/body.ts'
import { checkSwitch, describeRequest, flags, type Flags } from '../request/flags.ts'
import { INTERRUPTED, STALLED, prepareStopping, type Stopping } from '../request/stopping.ts'

export default {
  usage: '[URI] URL [name=value ...]',
  description: 'It is real HTTP over an in-memory connection. For POST, PUT and PATCH, piped input is the body.',
  flags,
  foreignFlags: {
    '-v': 'Show the headers with -i, and what ran with --trace.',
    '-w': '--json gives the status, the headers and the time.',
    '-T': 'Upload a file with -X PUT --data-binary @FILE.',
    '--url': 'Give the URL by itself, as the last argument.',
    '--as': 'A real request logs in, with -u, -b or -H. p views --as judges permissions without that.',
  },
  examples: [
    ['request dev.yaml /books', 'Print the body'],
    [`request -i --data '{"title":"Emma"}' /books`, 'POST JSON, and show the headers'],
    ['request -b jar -c jar -F cover=@cover.png /books/7', 'Upload a file, and keep the cookies'],
    ['request --trace /books/7', 'See what ran, and each query'],
  ],
  checkSwitch,
  async run(asTyped) {
    const call = asTyped.flags.silent ? { ...asTyped, notice() {} } : asTyped
    const { uri, target: url } = splitWords(call, 'required')
    const { trace, verbose, location: follow, cookieJar, maxTime, json } = call.flags
    const { target, pieces, cookieFiles } = await describeRequest(call, url)
    unknownMethods([target.method]).forEach(call.warn)
    const cookies = cookieFiles.length > 0 || cookieJar ? await import('../request/cookies.ts') : undefined
    const jar = cookies?.jarFrom(cookieFiles, target, cookieJar, call.warn)
    // A second load runs the command again, and must find its input unread.
    const early = mayReadStdin(pieces) ? undefined : await readBody(target.method, pieces)
    return withLocalApp(call, uri, { purpose: 'request', traces: trace }, async ({ deployment }) => {
      const body = early ?? (await readBody(target.method, pieces))
      if (isEmpty(body) && BODY_METHODS.includes(target.method)) await tellOfMisplacedFields(call, deployment.plan)
      const { signal, listen } = await prepareStopping(maxTime)
      const options = { signal, follow, jar, trace, verbose, notice: call.warn }
      const status = await (json ? printJson : printResponse)({ call, deployment, target, body, options, listen })
      if (cookieJar) await cookies!.saveJar(jar!, cookieJar, call.out)
      return status
    })
  },
} satisfies Command<Flags>

interface Sending {
  call: Call<Flags>
  deployment: Deployment
  target: Target
  body: Body | undefined
  options: Omit<ConversationOptions, 'onRedirect'>
  listen: Stopping['listen']
}

async function printJson({ call, deployment, target, body, options }: Sending): Promise<number> {
  const { wholeResponse } = await import('../../operations/requests/whole-response.ts')
  const value = await wholeResponse(deployment, target, body, { ...options, decompress: call.flags.compressed })
  await call.out.json(value)
  if (value.incomplete && (!options.signal.aborted || options.signal.reason === STALLED)) return 1
  return statusFor(value.status, '', call)
}

async function printResponse({ call, deployment, target, body, options, listen }: Sending): Promise<number> {
  const { out } = call
  const { displayHeaders, head, compressed, verbose } = call.flags
  const showHead = async (response: IncomingMessage): Promise<void> =>
    displayHeaders || head ? out.write(formatHead(response, out)) : undefined
  const showTrace = async ({ ms, report }: Measured): Promise<void> =>
    report && stderr.write((await import('../format/trace.ts')).formatTrace(report, ms, stderr, verbose))
  const conversation = new Conversation(deployment, {
    ...options,
    onRedirect: (response, measured) => showHead(response).then(() => showTrace(measured)),
  })
  let response: IncomingMessage | undefined
  try {
    response = await conversation.send(target, body)
    // A stream is what people end with Ctrl-C.
    if (!response.complete && !response.headers['content-length']) void listen()
    await showHead(response)
    await writeBody(
      response,
      call,
      compressed ? decompressed(response, response.headers['content-encoding']) : undefined,
    )
  } catch (error) {
    if (error instanceof ClosedPipe || error instanceof UserError) throw error
    if (!reportEarlyEnd(error, response, options.signal, call)) return options.signal.reason === INTERRUPTED ? 130 : 1
  } finally {
    await showTrace(await conversation.finish())
  }
  return statusFor(response!.statusCode!, ` ${response!.statusMessage}`, call)
}

function statusFor(status: number, reason: string, { flags: { trace, fail }, notice }: Call<Flags>): number {
  const files = status === 500 && !trace && soleLogFiles().map(shortPath).join(', ')
  if (files) notice(`The app answered 500, and its log goes to ${files}. --trace shows what threw.`)
  if (!fail || status < 400) return 0
  notice(`The app answered ${status}${reason}.`)
  return 1
}

/** Some clients take a form's fields as `name=value` arguments. */
async function tellOfMisplacedFields({ vars, notice }: Call<Flags>, plan: Plan): Promise<void> {
  if (Object.keys(vars).length === 0) return
  const names = (await import('../../config/values/unused-variables.ts')).unusedVariables(plan, vars)
  const data = names.map(name => `--data ${name}=…`).join(' ')
  if (data) notice(`The request has no body: name=value is a variable of the deployment. To send a form: ${data}`)
}

/** True if the early end is one that the user asked for, of a response that had begun. */
function reportEarlyEnd(
  error: unknown,
  response: IncomingMessage | undefined,
  signal: AbortSignal,
  { warn }: Call<Flags>,
): boolean {
  if (signal.aborted)
    warn(`${String(signal.reason)}${response || signal.reason === STALLED ? '' : ', before the app answered'}.`)
  else if (!response) warn(`The app gave no response: ${messageOf(error)}`)
  else if ((error as NodeJS.ErrnoException).errno) warn(`The body cannot be decompressed: ${messageOf(error)}.`)
  else warn('The app closed the connection before the end of the body.')
  return signal.aborted && response !== undefined && signal.reason !== STALLED
}
