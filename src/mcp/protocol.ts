// The Model Context Protocol over stdio: one JSON-RPC message a line. A server of tools needs only these few methods.
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { messageOf } from '../base/index.ts'

/** The newest first. Tools work the same in all. */
const VERSIONS = ['2025-11-25', '2025-06-18', '2025-03-26', '2024-11-05']
const ERRORS = { parse: -32700, request: -32600, method: -32601, params: -32602, internal: -32603 }

export interface ToolResult {
  content: { type: 'text'; text: string }[]
  isError?: boolean
}

export interface ToolServer {
  info: { name: string; version: string }
  instructions: string
  tools: { name: string }[]
  call(name: string, args: unknown): Promise<ToolResult>
}

interface Message {
  id?: string | number | null
  method?: unknown
  params?: { protocolVersion?: string; name?: string; arguments?: unknown }
}

type Reply = { result: object } | { error: { code: number; message: string } }

async function replyTo({ method, params }: Message, server: ToolServer): Promise<Reply> {
  switch (method) {
    case 'initialize': {
      const protocolVersion = VERSIONS.find(each => each === params?.protocolVersion) ?? VERSIONS[0]
      return {
        result: {
          protocolVersion,
          capabilities: { tools: {} },
          serverInfo: server.info,
          instructions: server.instructions,
        },
      }
    }
    case 'ping':
      return { result: {} }
    case 'tools/list':
      return { result: { tools: server.tools } }
    case 'tools/call': {
      const name = params?.name ?? ''
      if (server.tools.some(tool => tool.name === name))
        return { result: await server.call(name, params?.arguments ?? {}) }
      return { error: { code: ERRORS.params, message: `There is no tool "${name}".` } }
    }
    default:
      return {
        error: {
          code: typeof method === 'string' ? ERRORS.method : ERRORS.request,
          message: `There is no method "${String(method)}".`,
        },
      }
  }
}

/** Resolves when the client has closed its end, and has had every answer. */
export async function serveTools(server: ToolServer, input: Readable, write: (line: string) => unknown): Promise<void> {
  const send = (id: Message['id'], reply: Reply): unknown =>
    write(`${JSON.stringify({ jsonrpc: '2.0', id, ...reply })}\n`)
  const underWay = new Set<Promise<unknown>>()
  for await (const line of createInterface({ input })) {
    let message: Message
    try {
      message = Object(JSON.parse(line))
    } catch {
      if (line.trim()) send(null, { error: { code: ERRORS.parse, message: 'The line is not JSON.' } })
      continue
    }
    // A notification, or an answer to nothing that we asked.
    if (message.id === undefined || 'result' in message || 'error' in message) continue
    const work = replyTo(message, server)
      .catch((error: unknown): Reply => ({ error: { code: ERRORS.internal, message: messageOf(error) } }))
      .then(reply => send(message.id, reply))
      .finally(() => underWay.delete(work))
    underWay.add(work)
  }
  await Promise.allSettled(underWay)
}
