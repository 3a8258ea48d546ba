import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import { stripVTControlCharacters } from 'node:util'
import { Connections } from '../server/connections.ts'
import { socketFor, type Handle } from '../../process/socket-internals.ts'
import { withTls, type Credentials } from '../server/tls.ts'
import type { Switchboard, Taker } from './switchboard.ts'

const ERROR_ID = 'pyramidion-error'

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, character => `&#${character.charCodeAt(0)};`)

export interface ErrorPage {
  status: number
  title: string
  text: string
  /** A browser loads the page again once this error is over. */
  refreshes?: boolean
}

/** Answers every request with an error while there is no app. */
export class StandIn implements Taker {
  readonly free = true
  #board: Switchboard
  #connections: Connections
  #server

  constructor(board: Switchboard, page: ErrorPage, credentials: Credentials | undefined) {
    this.#board = board
    const id = String(performance.now())
    this.#server = createServer((req, res) => showError(page, id, req, res))
    let door
    try {
      door = credentials && withTls(this.#server, { credentials, place: undefined })
    } catch {
      // The credentials may be the very thing that is broken.
    }
    this.#connections = new Connections(this.#server, door)
    board.add(this)
  }

  take(handle: Handle): void {
    this.#connections.accept(socketFor(handle))
  }

  /** Gives its connections back, for the app that comes next. */
  leave(): void {
    this.#board.remove(this)
    const handOver = (handle: Handle): void => this.#board.enqueue(handle)
    void this.#connections
      .drain({ handOver, linger: 500, streams: 0, headers: Infinity })
      .then(() => this.#server.close())
  }
}

/** It asks for a path of ours, since asking for its own would run the app's handler twice. */
const refreshScript = (id: string): string => `setTimeout(async function ask() {
  const answer = await fetch('/_p/error', { method: 'HEAD' }).catch(function () {})
  if (answer && answer.headers.get('${ERROR_ID}') !== '${id}') location.reload()
  else setTimeout(ask, 500)
}, 500)`

function showError(
  { status, title, text, refreshes }: ErrorPage,
  id: string,
  req: IncomingMessage,
  res: ServerResponse,
): void {
  const plain = stripVTControlCharacters(text)
  const wantsHtml = req.headers.accept?.includes('text/html')
  res.writeHead(status, {
    'content-type': `text/${wantsHtml ? 'html' : 'plain'}; charset=utf-8`,
    [ERROR_ID]: id,
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  })
  if (!wantsHtml) return void res.end(`${title}\n\n${plain}\n`)
  const onLoad = refreshes && req.method === 'GET' ? ` onload="${refreshScript(id)}"` : ''
  res.end(`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${title}</title>
<body style="font-family: system-ui; margin: min(2rem, 4vw)"${onLoad}>
<h1>${title}</h1>
<pre style="white-space: pre-wrap; overflow-wrap: anywhere">${escapeHtml(plain)}</pre>
`)
}
