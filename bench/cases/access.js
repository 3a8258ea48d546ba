// `p access` against `p routes`, on an app whose routes all take a parameter, and half of which are guarded.
import { bin, interleave, project, range, report, timeNode } from '../harness.js'

const ROUTES = 1000
const ROUNDS = 7

const routerOf = group => `app.use('/g${group}', express.Router()
${range(20)
  .map(
    n =>
      `  .${n % 4 < 2 ? 'get' : 'post'}('/r${n}/:id', ${n % 2 ? 'requireLogin, ' : ''}(req, res) => res.json(req.params))`,
  )
  .join('\n')})`

const app = `import express from 'express'
const requireLogin = (req, res, next) => (req.get('authorization') ? next() : res.sendStatus(401))
const app = express().use(express.json())
${range(ROUTES / 20)
  .map(routerOf)
  .join('\n')}
app.listen(3000)`

export default async function () {
  const cwd = project({ 'app.js': app })
  const time = (command, isRight) =>
    timeNode([bin, command, 'app.js', '--json'], { cwd, isRight: stdout => isRight(JSON.parse(stdout)) })
  const count = (rows, wanted) => rows.filter(({ verdict }) => verdict === wanted).length
  const results = await interleave(
    {
      'p access': () => time('access', rows => ['open', 'refused'].every(each => count(rows, each) === ROUTES / 2)),
      'p routes': () => time('routes', rows => rows.length === ROUTES),
    },
    ROUNDS,
  )
  report('An Express app of 1,000 routes', results, { unit: 'ms', atMost: 3 })
}
