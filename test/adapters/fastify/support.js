import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { bootstrap } from 'pyramidion'

/** The `file:line` of the line that holds `text`. */
export function placeOf(folder, file, text) {
  const index = readFileSync(join(folder, file), 'utf8')
    .split('\n')
    .findIndex(line => line.includes(text))
  if (index < 0) throw new Error(`${file} does not hold ${text}`)
  return `${file}:${index + 1}`
}

export const summary = rows => rows.map(({ methods, pattern, view }) => `${methods.join(',')} ${pattern} ${view}`)
export const names = layers => layers.map(({ name }) => name)
export const verdicts = ({ candidates }) => candidates.map(({ route, verdict }) => `${route.view} ${verdict}`)

/** What `p views` would be told, without the cost of a process for each question. */
export async function explainer(folder, entry) {
  const env = await bootstrap(join(folder, entry))
  const model = await env[Symbol.for('pyramidion.model')]()
  const explain = (url, { method = 'GET', ...headers } = {}) =>
    model.explain({ method, url, headers: { host: 'localhost', ...headers } })
  return Object.assign(explain, { close: env.closer })
}

/** Those of `wanted` that a trace shows, each with the rest of its line, in the order shown. */
export function traced(stderr, wanted) {
  return stderr.split('\n').flatMap(line => {
    const name = wanted.find(one => line.split(/\s+/).includes(one))
    return name ? [{ name, line }] : []
  })
}
