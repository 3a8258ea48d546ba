// Reads the examples out of a page of the manual, and compares what they show with what a command printed.

/** What the manual calls the folder in which an example runs. */
export const SHOWN_FOLDER = '/srv/shop'

const BLOCK = /^<!-- fixture: (\S+) -->$|^(`{3,})(\w*)(?: title="([^"]+)")?\n([^]*?)^\2$/dgm
const CALL = /^\$ ((?:.* \\\n)*.*)\n((?:(?!\$ ).*\n)*)(?:\$ echo \$\?\n(\d+)\n)?/gm

/**
 * The steps of a page, in order: `{ fixture }`, `{ file, body }` or `{ command, shown, status, start, end }`.
 * The last two are where a command, its output and its status stand in the page.
 */
export function stepsOf(page) {
  return [...page.matchAll(BLOCK)].flatMap(block => {
    const [, fixture, , language, file, body] = block
    if (fixture) return [{ fixture }]
    if (file) return [{ file, body }]
    if (language !== 'console') return []
    return [...body.matchAll(CALL)].map(call => {
      const [whole, command, shown, status = '0'] = call
      const start = block.indices[5][0] + call.index
      return { command, shown, status: Number(status), start, end: start + whole.length }
    })
  })
}

/** A command with its result, as a page shows it. */
export function transcript(command, { output, status }) {
  const text = output.replaceAll('\r', '').replace(/ +$/gm, '').trimEnd()
  return `$ ${command}\n${text && `${text}\n`}${status === 0 ? '' : `$ echo $?\n${status}\n`}`
}

// What differs from one run to the next, or whenever a line is added to an example.
const VARYING = [
  [/\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d([.,]\d+)?(Z|[+-]\d\d:?\d\d)?/g, '<date>'],
  [/\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT/g, '<date>'],
  [/\d\d\/\w{3}\/\d{4}(:\d\d){3} [+-]\d{4}/g, '<date>'],
  [/\b\d[\d,]*(\.\d+)? ?(ms|µs|s)\b/g, '<time>'],
  [/(\bdur=|\bduration_ms:? |"\w*(?:ms|Ms)": ?)[\d.]+/g, '$1<time>'],
  [/(\.[a-z]\w*):\d+(:\d+)?\b/g, '$1:<line>'],
  [/([-─])\1{2,}/g, '$1'],
  [/\s+/g, ' '],
]

const comparable = line => VARYING.reduce((text, [pattern, name]) => text.replace(pattern, name), line).trim()
const linesOf = text => text.split('\n').filter(line => line.trim())

/** The first shown line that is not a whole line of the output, after those before it. */
export function firstMissingLine(shown, output) {
  const printed = linesOf(output).map(comparable)
  let next = 0
  return linesOf(shown).find(line => {
    next = printed.indexOf(comparable(line), next) + 1
    return next === 0
  })
}
