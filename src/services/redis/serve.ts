import type { Connection } from '../connection.ts'
import { refusalOf } from '../policy.ts'
import { HOUSEKEEPING, OK, READS, SUBSCRIPTION, blocks } from './commands.ts'
import { Status, encode, framing, readCommand, type Reply } from './resp.ts'
import { emptyAnswer } from './stand-in.ts'

export async function serve(connection: Connection): Promise<void> {
  const { client, rules } = connection
  const server = rules.readsAreReal() ? await connection.openServer() : undefined
  let version = 2
  /** Between MULTI and EXEC. */
  let queued: Buffer[] | undefined

  async function answer(request: Buffer): Promise<Reply> {
    const [name, ...args] = readCommand(request)
    if (name === 'HELLO' && args[0]) version = Number(args[0])
    const isHarmless = READS.has(name) || HOUSEKEEPING.test(`${name} ${args[0]}`)
    if (rules.isSandbox && !isHarmless && !SUBSCRIPTION.test(name) && !/WATCH$|^(?:CLIENT|SCRIPT)$/.test(name)) {
      const refusal = refusalOf(`Redis's ${name}`)
      rules.onRefusal(refusal)
      return Buffer.from(`-NOPERM ${refusal.replace(/[\r\n]/g, ' ')}\r\n`)
    }
    if (!server || !isHarmless || !rules.readsAreReal()) return emptyAnswer(name, args, connection, version)
    server.write(request)
    for (;;) {
      const reply = await server.read(framing)
      if (reply.toString('latin1', 0, 1) !== '>') return reply
    }
  }

  for (;;) {
    const request = await client.read(framing)
    const [name, ...args] = readCommand(request)
    let reply: Reply = OK
    if (name === 'MULTI') queued = []
    else if (name === 'EXEC' || name === 'DISCARD') {
      const replies: Reply[] = []
      for (const each of name === 'EXEC' ? (queued ?? []) : []) replies.push(await answer(each))
      if (name === 'EXEC') reply = replies
      queued = undefined
    } else if (queued) {
      queued.push(request)
      reply = new Status('QUEUED')
    } else if (blocks(name, args)) {
      // Answered at once, a worker would spin. It is let go when it sends something else, such as QUIT.
      await client.read(() => 0)
      reply = null
    } else reply = await answer(request)
    client.write(encode(reply, version))
    if (name === 'QUIT') return
  }
}
