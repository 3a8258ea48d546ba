import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import { printable, printableLines } from '../../base/index.ts'
import type { Call, Output } from '../command.ts'

const TEXT_TYPE = /^text\/|json|xml|javascript|yaml|x-www-form-urlencoded/i
const JSON_TYPE = /^application\/(?:[\w.-]+\+)?json\b/i

export function formatHead(
  { httpVersion, statusCode = 0, statusMessage = '', rawHeaders }: IncomingMessage,
  out: Output,
): string {
  // Node reads headers as Latin-1, whatever their bytes are.
  const shown = (text: string): string => printable(Buffer.from(text, 'latin1').toString())
  const lines = [
    out.paint(statusCode < 400 ? 'green' : 'red', `HTTP/${httpVersion} ${statusCode} ${shown(statusMessage)}`),
  ]
  for (let index = 0; index < rawHeaders.length; index += 2)
    lines.push(`${out.paint('cyan', rawHeaders[index]!)}: ${shown(rawHeaders[index + 1]!)}`)
  return `${lines.join('\n')}\n\n`
}

/** Piped, the body goes out byte for byte as it comes. A terminal gets indented JSON, harmless text, and no binary. */
export async function writeBody(
  response: IncomingMessage,
  { out, notice }: Pick<Call, 'out' | 'notice'>,
  decompressed?: Readable,
): Promise<void> {
  const chunks = (decompressed ?? response) as AsyncIterable<Buffer>
  if (!out.isTerminal) {
    await out.write('')
    for await (const chunk of chunks) await out.write(chunk)
    return
  }
  const type = response.headers['content-type'] ?? ''
  const encoding = (!decompressed && response.headers['content-encoding']) || 'identity'
  const decoder = decoderFor(type)
  let held = ''
  let last = '\n'
  for await (const chunk of chunks) {
    if (encoding !== 'identity' || (type === '' ? chunk.includes(0) : !TEXT_TYPE.test(type))) {
      return notice(
        `The body is binary (${encoding === 'identity' ? type || 'no type' : encoding}) and is not shown. Save it with -o FILE, or pipe it.`,
      )
    }
    const text = decoder.decode(chunk, { stream: true })
    if (JSON_TYPE.test(type)) held += text
    else await out.write(printableLines(text))
    last = text.at(-1) ?? last
  }
  if (held) await out.write(`${printableLines(indentJson(held))}\n`)
  else if (last !== '\n') await out.write('\n')
}

function decoderFor(type: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(/charset="?([\w-]+)/i.exec(type)?.[1])
  } catch {
    return new TextDecoder()
  }
}

/** Works on the text, since parsing would round large numbers and reorder keys. */
function indentJson(text: string): string {
  try {
    JSON.parse(text)
  } catch {
    return text.trimEnd()
  }
  let depth = 0
  const newLine = (): string => `\n${'  '.repeat(depth)}`
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|\s+/g, token => {
    if (token === '{' || token === '[') depth++
    if (token === '}' || token === ']') depth--
    if (token === '{' || token === '[' || token === ',') return token + newLine()
    if (token === '}' || token === ']') return newLine() + token
    return token === ':' ? ': ' : token.trim()
  })
}
