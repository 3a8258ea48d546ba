import type { CandidateRow, LayerRow } from '../../analysis/rows.ts'
import { printable } from '../../base/index.ts'
import type { ViewsAnswer } from '../../operations/questions/views.ts'
import type { Output, Style } from '../command.ts'
import { methodText, viewText } from './routes.ts'

const VERDICT_STYLES: Record<CandidateRow['verdict'], Style> = { answers: 'green', shadowed: 'yellow', refused: 'red' }
const handlesErrors = ({ kind }: LayerRow): boolean => kind === 'error-handler'
const SERVES_BY_ITSELF = /static|^serve|favicon|fallback|proxy|swagger/i
const INDENT = ' '.repeat(10)

export function formatExplanation({ value, routes }: ViewsAnswer, out: Output): string {
  const { candidates, chain, context, viewName, subpath, rejection, method, url, nearMisses: misses } = value
  const isTraversed = context !== null || candidates.length > 0
  const isAnswered = candidates.some(({ verdict }) => verdict === 'answers')
  const facts = [
    context !== null && `context: ${context}`,
    isTraversed && viewName !== '' && `view name: ${viewName}`,
    isTraversed && subpath.length > 0 && `subpath: ${subpath.join('/')}`,
    ...Object.entries({
      'passes through': chain.filter(layer => !handlesErrors(layer)),
      'errors go to': chain.filter(handlesErrors),
    }).map(([label, layers]) => layers.length > 0 && `${label}: ${layers.map(({ name }) => name).join(' > ')}`),
  ]
  const blocks = [
    [
      out.paint('bold', printable(`${method} ${url}`)),
      ...facts.flatMap(fact => (fact ? [`  ${printable(fact)}`] : [])),
    ],
    ...candidates.map((candidate, index) => [
      ...candidateLines(candidate, routes[index]!, out),
      ...(candidate.verdict === 'answers' ? expectedLines(value.expects) : []),
    ]),
  ]
  if (rejection && !isAnswered) blocks.push([out.paint('red', `Refused before any lookup: ${printable(rejection)}`)])
  else if (!isAnswered) blocks.push(notFoundLines(method, chain, out))
  if (misses.length > 0)
    blocks.push([
      'Near misses:',
      ...misses.map(({ pattern, why }) => `  ${out.paint('cyan', printable(pattern))}  ${printable(why)}`),
    ])
  return out.wrap(`${blocks.map(lines => lines.join('\n')).join('\n\n')}\n`)
}

/** A line for each part of the request, with `?` after an optional field. */
function expectedLines(fields: ViewsAnswer['value']['expects'] = []): string[] {
  return [...new Set(fields.map(field => field.in))].map(place => {
    const own = fields.filter(field => field.in === place)
    const texts = own.map(({ name, type, required }) => (name ? `${name}${required ? '' : '?'}: ${type}` : type))
    return INDENT + printable(`expects in ${place}: ${texts.join(', ')}`)
  })
}

/** Only running a middleware would tell whether it answers. */
function notFoundLines(method: string, chain: LayerRow[], out: Output): string[] {
  const met = chain.filter(({ kind }) => kind === 'middleware').map(({ name }) => name)
  if (met.length === 0) return [out.paint('red', 'Not found: nothing answers this request.')]
  const likely = ['GET', 'HEAD'].includes(method) ? met.filter(name => SERVES_BY_ITSELF.test(name)) : []
  const who = likely.length > 0 ? `${printable(likely.join(' or '))} may` : 'the middleware that it passes through may'
  return [`${out.paint('red', 'No route takes this request')}, but ${who} answer it. p request shows what happens.`]
}

function candidateLines(
  { params, verdict, predicates, access }: CandidateRow,
  route: ViewsAnswer['routes'][number],
  out: Output,
): string[] {
  const source = out.paint('dim', printable(route.source ?? ''))
  const details = [
    `route: ${route.name === null ? '' : `${route.name}  `}${methodText(route)} ${route.pattern}`,
    Object.keys(params).length > 0 &&
      `params: ${Object.entries(params)
        .map(([name, value]) => `${name} = ${JSON.stringify(value)}`)
        .join(', ')}`,
    route.permission !== null && `permission: ${route.permission}`,
    verdict === 'answers' && route.passesOn && !route.opaque && 'it takes next, so it may pass the request on',
    route.opaque && 'what happens inside it cannot be seen',
  ]
  const [style, heading]: [Style, string] =
    verdict === 'answers' && access?.allowed === false ? ['red', 'forbidden'] : [VERDICT_STYLES[verdict], verdict]
  const check = (ok: boolean, label: string, text: string): string =>
    `${INDENT}${out.paint(ok ? 'green' : 'red', label)} ${printable(text)}`
  return [
    `${out.paint(style, heading.padEnd(INDENT.length))}${printable(viewText(route))}  ${source}`.trimEnd(),
    ...details.flatMap(detail => (detail ? [INDENT + printable(detail)] : [])),
    ...predicates.map(({ ok, text }) => check(ok, ok ? 'passed:' : 'failed:', text)),
    ...(access ? [check(access.allowed, access.allowed ? 'allowed:' : 'denied:', access.reason)] : []),
  ]
}
