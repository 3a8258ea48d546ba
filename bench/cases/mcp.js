// A repeated question to `p mcp` against the command, on a Nest app, and the memory of the server and its app meanwhile.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { bin, interleave, project, range, report, timeNode, write } from '../harness.js'

const ROUNDS = 7

const controller = n => `@Controller('c${n}') class C${n} {
${range(10)
  .map(m => `  @Get('r${m}/:id') r${m}(@Param('id') id: string) { return id }`)
  .join('\n')}
}`
const main = note => `import { Controller, Get, Module, Param } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
${range(20).map(controller).join('\n')}
@Module({ controllers: [${range(20).map(n => `C${n}`)}] }) class AppModule {}
NestFactory.create(AppModule).then(app => app.listen(3000)) // ${note}`

/** Of a process and all beneath it, in MiB. */
function residentMemory(pid) {
  const own = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? []
  return children.reduce((sum, child) => sum + residentMemory(child), own)
}

export default async function () {
  const compilerOptions = { experimentalDecorators: true, emitDecoratorMetadata: true }
  const cwd = project({ 'tsconfig.json': { compilerOptions }, 'main.ts': main('first') })
  const server = spawn(process.execPath, [bin, 'mcp', 'main.ts'], { cwd, stdio: ['pipe', 'pipe', 'inherit'] })
  const lines = createInterface({ input: server.stdout })
  async function send(method, params) {
    server.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })}\n`)
    return JSON.parse((await once(lines, 'line'))[0]).result
  }
  const questions = {
    routes: { args: {}, flags: [], isRight: text => JSON.parse(text).length === 200 },
    views: { args: { url: '/c19/r9/1' }, flags: ['/c19/r9/1'], isRight: text => text.includes('"answers"') },
  }
  async function ask(name) {
    const started = performance.now()
    const { content } = await send('tools/call', { name, arguments: questions[name].args })
    const elapsed = performance.now() - started
    if (!questions[name].isRight(content[0].text)) throw new Error(`A wrong answer: ${content[0].text.slice(0, 500)}`)
    return elapsed
  }

  await send('initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'bench' } })
  for (const [name, { flags, isRight }] of Object.entries(questions)) {
    const command = () => timeNode([bin, name, 'main.ts', ...flags, '--json'], { cwd, isRight })
    const results = await interleave({ 'p mcp': () => ask(name), [`p ${name}`]: command }, ROUNDS)
    report(`${name} of a Nest app of 200 routes`, results, { unit: 'ms', atMost: 1 / 50 })
  }

  async function reportGrowth(title, count, step) {
    // The heaps grow to their working size first.
    for (const n of range(count / 5)) await step(-n)
    const before = residentMemory(server.pid)
    for (const n of range(count)) await step(n + 1)
    report(title, { after: residentMemory(server.pid), before }, { unit: 'MiB', atMost: 1.2 })
  }
  await reportGrowth('Memory over 1,000 calls', 1000, () => ask('routes'))
  await reportGrowth('Memory over 100 reloads', 100, n => (write(cwd, { 'main.ts': main(n) }), ask('routes')))
  server.stdin.end()
  await once(server, 'close')
}
