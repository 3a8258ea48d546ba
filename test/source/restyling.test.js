// Comments, layout and the names of variables change no answer but names and lines.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tokenizer } from 'acorn'
import fc from 'fast-check'
import { load } from '../adapters/support/drivers.js'
import { pJson, project } from '../support/p.js'

/** A name that begins with `$` may be renamed. No line relies on automatic semicolons. */
const HEAD = `import express from 'express';
export const app = express();
const $view = ($req, $res) => $res.end();
const requireLogin = ($req, $res, $next) => ($req.user ? $next() : $res.sendStatus(401));
const role = $name => ($req, $res, $next) => $next($req.role === $name ? undefined : new Error());
const $sure = $fn => ($req, $res, $next) => Promise.resolve($fn($req, $res, $next)).catch($next);
const $unsure = $fn => ($req, $res, $next) => ($req.query.open ? $next() : $fn($req, $res, $next));
const $isAdmin = role('admin');
function $late($req, $res, $next) { $next(); }
function $export($req, $res) { $res.json([]); }`

const LINES = [
  at => `app.get('${at}/a', $view);`,
  at => `app.get('${at}/a', requireLogin, $view);`,
  at => `app.get('${at}/:id', $sure(requireLogin), $view);`,
  at => `app.get('${at}/b', $unsure(requireLogin), $view);`,
  at => `app.post('${at}/b', role('staff', { any: [1, 2] }), $isAdmin, $view);`,
  at => `app.get('${at}/:id', ($req, $res, $next) => $next($req.query.skip && 'route'), $view);`,
  at => `app.use('${at}', $late);`,
  at => `app.use('${at}', $export);`,
  at => `app.use('${at}', ($req, $res, $next) => { $res.end(); });`,
  at => `app.use('${at}', ($req, $res) => $res.sendStatus(404));`,
  at => `app.use('${at}', ($req, $res) => ($req.query.id ? $res.json([]) : $res.sendStatus(404)));`,
  at => `app.use('${at}', ($req, $res, $next) => { const $error = new Error(); $next($error); });`,
  at =>
    `app.use('${at}', ($req, $res, $next) => { let $error = new Error(); if ($req.ok) $error = null; $next($error); });`,
  at => `app.use('${at}', ($error, $req, $res, $next) => $res.sendStatus(500));`,
  at => `app.all('${at}/*rest', requireLogin);`,
]

const COMMENTS = [
  'next()',
  "next('route')",
  '404 not found',
  'arguments',
  'sendFile("index.html")',
  'a instanceof b',
  ") ' ` }",
  'requireLogin',
]
const NAMES = [
  'next',
  'notFound',
  'router',
  'error',
  'asyncHandler',
  'serveStatic',
  'render',
  'safe',
  'req',
  'x',
  'tenant',
  'handler',
]
const MUST_STAY_ON_LINE = /^(?:return|throw|async)$/

const gap = fc.oneof(
  fc.constantFrom(' ', ' ', '\n', '\r\n\t'),
  fc.constantFrom(...COMMENTS).chain(text => fc.constantFrom(` /* ${text} */ `, ` // ${text}\n`)),
)
const styles = fc.record({
  gaps: fc.array(gap, { minLength: 7, maxLength: 31 }),
  names: fc.shuffledSubarray(NAMES, { minLength: NAMES.length }),
  quote: fc.constantFrom("'", '"'),
})

function restyle(source, { gaps, names, quote }) {
  const renamed = new Map()
  const tokens = [...tokenizer(source, { ecmaVersion: 'latest', sourceType: 'module' })].map(({ start, end }) =>
    source.slice(start, end),
  )
  return tokens
    .map((token, index) => {
      if (token.startsWith('$') && !renamed.has(token))
        renamed.set(token, names[renamed.size] ?? `other${renamed.size}`)
      const isJoined = MUST_STAY_ON_LINE.test(token) || tokens[index + 1] === '=>'
      return (renamed.get(token) ?? token.replaceAll("'", quote)) + (isJoined ? ' ' : gaps[index % gaps.length])
    })
    .join('')
}

async function answersOf(source) {
  const cwd = project({ 'app.js': source })
  const { env, model, explain } = await load(cwd, 'app.js')
  const routes = model.routes()
  const layer = ({ annotation, wraps }) => [annotation()?.replace(/^.*(?=\(requireLogin)/, ''), wraps()?.calls]
  const verdicts = []
  for (const url of routes.map(({ pattern }) => pattern.replace(/[:*]\w*/, 'x'))) {
    const { candidates, chain } = await explain('GET', url)
    verdicts.push([candidates.map(({ verdict }) => verdict), chain.length])
  }
  await env.closer()
  const findings = await pJson(['check', 'app.js', '--require', 'requireLogin'], { cwd, status: 1 })
  return {
    rows: routes.map(({ methods, pattern, opaque, middleware }) => [methods, pattern, opaque, middleware.map(layer)]),
    verdicts,
    findings: findings.map(({ rule, severity, pattern, witness }) => [rule, severity, pattern, witness]),
  }
}

it('gives the same answers for an app however it is commented, laid out and named', async () => {
  // One app holds many small ones, each under a path of its own.
  const parts = fc.sample(fc.array(fc.constantFrom(...LINES), { minLength: 2, maxLength: 5 }), {
    seed: 13,
    numRuns: 60,
  })
  const source = [HEAD, ...parts.flatMap((lines, n) => lines.map(line => line(`/p${n}`)))].join('\n')
  const plain = await answersOf(source)
  assert.ok(new Set(plain.findings.map(([rule]) => rule)).size >= 5)
  for (const style of fc.sample(styles, { seed: 13, numRuns: 5 }))
    assert.deepEqual(await answersOf(restyle(source, style)), plain)
})
