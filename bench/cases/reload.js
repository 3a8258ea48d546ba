// From a save to the new answer on a TypeScript Express app, and what the supervisor holds after many reloads.
import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { setTimeout as pause } from 'node:timers/promises'
import { freePort, get } from '../../test/serve/support.js'
import { bin, interleave, peer, project, range, report, startNode, write } from '../harness.js'

const ROUNDS = 15
/** Between two saves, as when a person edits. */
const THINKING = 1500
const RELOADS = 200

const app = {
  'tsconfig.json': { compilerOptions: { module: 'nodenext', target: 'es2022', strict: true } },
  'src/server.ts': `import express from 'express'
import { greeting } from './greeting.js'
${range(10)
  .map(n => `import { router as r${n} } from './routes/r${n}.js'`)
  .join('\n')}
const app = express().use(express.json(), ${range(10)
    .map(n => `r${n}`)
    .join(', ')})
app.get('/', (req, res) => void res.send(greeting))
app.listen(Number(process.env.PORT), '127.0.0.1')
`,
  ...Object.fromEntries(
    range(10).map(n => [
      `src/routes/r${n}.ts`,
      `import { Router, type Request, type Response } from 'express'
export const router = Router().get('/r${n}/:id', (req: Request, res: Response) => void res.json(req.params))
`,
    ]),
  ),
}

const COMMANDS = {
  'p serve --reload': () => [bin, 'serve', 'src/server.ts', '--reload'],
  'tsx watch': () => [peer('tsx'), 'watch', '--clear-screen=false', 'src/server.ts'],
  'nodemon with tsx': () => [
    peer('nodemon'),
    '--ext',
    'ts',
    '--exec',
    `"${process.execPath}" "${peer('tsx')}"`,
    'src/server.ts',
  ],
}

/** Starts a reloader. `save()` changes a module, and asks until it gets the new answer. */
async function startReloader(args) {
  const cwd = project(app)
  const port = await freePort()
  let version = 0
  const edit = () => write(cwd, { 'src/greeting.ts': `export const greeting: string = 'hello ${++version}'\n` })
  async function askUntilNew() {
    let failed = 0
    for (const end = Date.now() + 60_000; Date.now() < end; await pause(5)) {
      const answer = await get(`http://127.0.0.1:${port}`).catch(() => undefined)
      if (answer?.text === `hello ${version}`) return failed
      if (answer?.status !== 200) failed++
    }
    server.child.kill('SIGINT')
    throw new Error(`No new answer from ${args.join(' ')}:\n${server.output()}`)
  }
  edit()
  const server = startNode(args, { cwd, env: { PORT: String(port) }, timeout: 30 * 60_000, killSignal: 'SIGINT' })
  await askUntilNew()
  return {
    pid: server.child.pid,
    async save() {
      const started = performance.now()
      edit()
      const failed = await askUntilNew()
      return { time: performance.now() - started, failed }
    },
    stop: () => server.child.kill('SIGINT') && server.done,
  }
}

async function timeSaves() {
  const running = {}
  const failures = {}
  try {
    for (const [name, args] of Object.entries(COMMANDS)) running[name] = await startReloader(args())
    const timeOf = name => async () => {
      await pause(THINKING)
      const { time, failed } = await running[name].save()
      failures[name] = (failures[name] ?? 0) + failed
      return time
    }
    const times = await interleave(Object.fromEntries(Object.keys(running).map(name => [name, timeOf(name)])), ROUNDS)
    report('From a save to the new answer', times, { unit: 'ms', atMost: 0.5 })
    console.log(
      `  failed requests: ${Object.entries(failures)
        .map(([name, count]) => `${name} ${count}`)
        .join(', ')}`,
    )
  } finally {
    await Promise.all(Object.values(running).map(reloader => reloader.stop()))
  }
}

async function measureGrowth() {
  const reloader = await startReloader(COMMANDS['p serve --reload']())
  let failed = 0
  try {
    console.log(`\nThe supervisor over ${RELOADS} reloads`)
    for (let done = 1; done <= RELOADS; done++) {
      failed += (await reloader.save()).failed
      if (done !== 10 && done % 50 !== 0) continue
      await pause(THINKING)
      const memory = /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${reloader.pid}/status`, 'utf8'))[1] / 1024
      const files = readdirSync(`/proc/${reloader.pid}/fd`).length
      console.log(`  ${`after ${done}`.padEnd(34)}${memory.toFixed(1).padStart(8)} MiB, ${files} open files`)
    }
    console.log(`  failed requests: ${failed}`)
  } finally {
    await reloader.stop()
  }
}

export default async function () {
  await timeSaves()
  if (existsSync('/proc/self/fd')) await measureGrowth()
}
