import type { Connection } from '../connection.ts'
import { refusalOf } from '../policy.ts'
import { answerTo, framing, hasMoreToCome, readCommand, withoutCompression } from './messages.ts'
import { GREETINGS, emptyAnswer, onlyReads } from './stand-in.ts'

const UNAUTHORIZED = 13

export async function serve(connection: Connection): Promise<void> {
  const { client, rules } = connection
  const server = rules.readsAreReal() ? await connection.openServer() : undefined
  for (;;) {
    const request = await client.read(framing)
    const command = readCommand(request)
    const isGreeting = GREETINGS.test(command.name)
    if (server && (isGreeting || (rules.readsAreReal() && onlyReads(command)))) {
      server.write(isGreeting ? withoutCompression(request) : request)
      for (let isOwed = command.expectsAnswer; isOwed;) {
        const reply = await server.read(framing)
        client.write(reply)
        isOwed = hasMoreToCome(reply)
      }
    } else if (rules.isSandbox && !command.name.endsWith('Transaction')) {
      const errmsg = refusalOf(`MongoDB's ${command.name}`)
      rules.onRefusal(errmsg)
      if (command.expectsAnswer) client.write(answerTo(request, { ok: 0, errmsg, code: UNAUTHORIZED }))
    } else {
      const answer = emptyAnswer(command, connection)
      if (command.expectsAnswer) client.write(answerTo(request, answer))
    }
  }
}
