import fs from 'node:fs'
import { resolve } from 'node:path'
import { UserError, messageOf, printableLines, workingFolder } from '../base/index.ts'
import { realWrite } from '../process/app-output.ts'
import type { Output, Style } from './command.ts'
import { wrapText } from './wrap.ts'

const STYLES: Record<Style, [open: number, close: number]> = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
}

/** The reader has all it wants, as `| head` does. That ends the command, and is no failure. */
export class ClosedPipe extends Error {}

type Write = (typeof realWrite)['stdout']
type Stream = NodeJS.WriteStream

function outputTo(write: Output['write'], stream?: Stream): Output {
  const isTerminal = stream?.isTTY === true
  const colours = isTerminal && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
  const columns = (isTerminal && stream.columns) || 100
  return {
    write,
    // JSON lets these controls through, and a terminal would act on them.
    json: value => write(`${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f]/g, escapeInJson)}\n`),
    isTerminal,
    columns,
    wrap: (text, indent) => (isTerminal ? wrapText(text, columns, indent) : text),
    paint: (style, text) => (colours && text ? `\u001b[${STYLES[style][0]}m${text}\u001b[${STYLES[style][1]}m` : text),
  }
}

const escapeInJson = (control: string): string => `\\u00${control.charCodeAt(0).toString(16)}`

function streamOutput(stream: Stream, write: Write): Output {
  stream.on('error', () => {})
  return outputTo(
    chunk =>
      new Promise((resolve, reject) => {
        write(chunk, (error?: NodeJS.ErrnoException | null) => {
          if (!error) resolve()
          else if (/EPIPE|ERR_STREAM_DESTROYED|ECONNRESET|EOF/.test(error.code ?? '')) reject(new ClosedPipe())
          else reject(new UserError(`The output cannot be written: ${error.message}`))
        })
      }),
    stream,
  )
}

let isMidLine = false

/** As after `2>&1`. */
function sharesDestination(): boolean {
  const [out, err] = [fs.fstatSync(1), fs.fstatSync(2)]
  return out.ino !== 0 && out.ino === err.ino && out.dev === err.dev
}

export const stdout: Output = streamOutput(process.stdout, (chunk, done) => {
  if (chunk.length > 0) isMidLine = chunk.at(-1) !== '\n' && chunk.at(-1) !== 0x0a
  realWrite.stdout(chunk, done)
})

/** A result need not end its last line, and what follows it here must not be glued to it. */
export const stderr: Output = streamOutput(process.stderr, (chunk, done) => {
  if (chunk.length > 0 && isMidLine && sharesDestination()) {
    isMidLine = false
    realWrite.stderr('\n', () => {})
  }
  realWrite.stderr(chunk, done)
})

export function notice(message: string): void {
  stderr.write(`${stderr.paint('dim', stderr.wrap(printableLines(message)))}\n`).catch(() => {})
}

export function warn(message: string): void {
  stderr.write(`${stderr.paint('yellow', stderr.wrap(printableLines(message)))}\n`).catch(() => {})
}

/** Opened at the first write, so that a command that fails leaves an existing file as it was. */
export function fileOutput(path: string): Output {
  let descriptor: number | undefined
  return outputTo(async chunk => {
    try {
      fs.writeFileSync((descriptor ??= fs.openSync(resolve(workingFolder(), path), 'w')), chunk)
    } catch (error) {
      throw new UserError(`The output cannot be written: ${messageOf(error)}`, {
        place: { file: path },
        remedy: 'Give -o a file in a folder that you may write to.',
      })
    }
  })
}

/** `process.exit` would cut off what a pipe has not yet taken. */
export async function flushOutput(): Promise<void> {
  await Promise.allSettled([stdout.write(''), stderr.write('')])
}
