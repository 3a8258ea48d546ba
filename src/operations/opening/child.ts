import { Socket } from 'node:net'
import { maskText } from '../../base/errors/secrets.ts'
import { pinWorkingFolder } from '../../base/index.ts'
import { flushLogging } from '../../logging/index.ts'
import { exit } from '../../process/exit.ts'
import { CHANNEL_DESCRIPTOR, onMessage, send, sendable, type FromChild, type ToChild } from './channel.ts'
import { loadHere } from './load-here.ts'
import { abandon, type LocalApp } from './local-app.ts'

const HEARTBEAT_MS = 500

export function serveOpener(): void {
  const channel = new Socket({ fd: CHANNEL_DESCRIPTOR })
  const tell = (message: FromChild): void => send(channel, message)
  let app: LocalApp | undefined
  let debug: boolean | undefined

  async function handle(message: ToChild): Promise<Omit<FromChild & { type: 'reply' }, 'type'>> {
    if (message.type === 'ask') {
      const onProgress = (part: unknown): void => tell({ type: 'progress', part })
      const heartbeat = setInterval(() => tell({ type: 'alive' }), HEARTBEAT_MS).unref()
      const answer = app!.ask(message.name, message.options as never, { doubts: message.doubts, onProgress })
      return { value: await answer.finally(() => clearInterval(heartbeat)) }
    }
    if (message.type === 'close') {
      await app?.close()
      await flushLogging()
      return {}
    }
    debug = message.options.debug
    pinWorkingFolder(message.workingFolder)
    const loaded = await loadHere(message.options, message.assumptions, {
      notice: text => tell({ type: 'notice', message: text }),
      urgent: text => tell({ type: 'urgent', message: text }),
      onFile: message.notesFiles ? (path, signature) => tell({ type: 'file', path, signature }) : undefined,
      output: (stream, chunk) => tell({ type: 'output', stream, text: maskText(chunk.toString()) }),
    })
    app = loaded.app
    if (!app) abandon()
    return { report: loaded.report, error: loaded.error && sendable(loaded.error, debug) }
  }

  onMessage<ToChild>(channel, message => {
    // Loading notices an app that will never start by the event loop running empty.
    channel.unref()
    void handle(message)
      .catch((error: unknown) => ({ error: sendable(error, debug) }))
      .then(reply => {
        channel.ref()
        tell({ type: 'reply', ...reply })
      })
  })
  channel.on('error', () => {}).on('close', () => exit(0))
}
