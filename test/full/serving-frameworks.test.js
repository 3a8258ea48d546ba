import assert from 'node:assert/strict'
import { test } from 'node:test'
import { answers, freePort, isRefused, serve, text, underLoad } from '../serve/support.js'
import { project, write } from '../support/p.js'

// Each entry only listens, and answers any request with a word and its client's address.
const ENTRIES = {
  Express: (word, port) => `
    import express from 'express'
    express().use((req, res) => res.send('${word} ' + req.ip)).listen(${port})`,
  Fastify: (word, port) => `
    import Fastify from 'fastify'
    const app = Fastify().addContentTypeParser('*', (request, body, done) => done())
    await app.all('/', async request => '${word} ' + request.ip).listen({ port: ${port} })`,
  Hono: (word, port) => `
    import { serve } from '@hono/node-server'
    import { getConnInfo } from '@hono/node-server/conninfo'
    import { Hono } from 'hono'
    serve({ fetch: new Hono().all('/', c => c.text('${word} ' + getConnInfo(c).remote.address)).fetch, port: ${port} })`,
  Koa: (word, port) => `
    import Koa from 'koa'
    new Koa().use(ctx => { ctx.body = '${word} ' + ctx.ip }).listen(${port})`,
  NestJS: (word, port) => `
    import 'reflect-metadata'
    import { All, Controller, Ip, Module } from '@nestjs/common'
    import { NestFactory } from '@nestjs/core'
    @Controller() class Home {
      @All() index(@Ip() ip: string) { return '${word} ' + ip }
      onApplicationShutdown() { console.log('hook ${word}') }
    }
    @Module({ controllers: [Home] }) class Shop {}
    NestFactory.create(Shop, { logger: false }).then(app => app.enableShutdownHooks().listen(${port}))`,
}
const TSCONFIG = { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } }

for (const [framework, source] of Object.entries(ENTRIES)) {
  for (const flags of [[], ['--reload'], ['--workers', '2']]) {
    test(`${framework} ${flags.join(' ')}`, async t => {
      const port = await freePort()
      const cwd = project({ 'main.ts': source('one', port), 'tsconfig.json': TSCONFIG })
      const server = await serve(t, ['main.ts', ...flags], { cwd })
      assert.equal(server.port, port)
      assert.equal(await text(server.url), 'one 127.0.0.1')
      if (flags.length > 0) {
        const stop = underLoad(server.url)
        write(cwd, { 'main.ts': source('two', port) })
        if (flags[0] === '--workers') server.child.kill('SIGHUP')
        await server.waitFor(/reloaded|replaced/)
        await answers(server.url, 'two 127.0.0.1')
        assert.deepEqual((await stop()).failures, [])
      }
      server.child.kill('SIGTERM')
      const { status, stdout, stderr } = await server.done
      assert.equal(status, 0, stderr)
      assert.ok(await isRefused(server.url))
      if (framework === 'NestJS') assert.equal(stdout.match(/hook one/g).length, flags[0] === '--workers' ? 2 : 1)
    })
  }
}
