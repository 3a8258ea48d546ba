// Packages that wrap, hide or stand in for parts of the frameworks.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { p, project } from '../support/p.js'
import { inlineApp } from './support/inline-app.js'

const older = { packages: 'older' }

it('lists the apps behind vhost, with their hosts', async t => {
  const app = await inlineApp(
    t,
    `
    import express from 'express'
    import vhost from 'vhost'
    import errorhandler from 'errorhandler'
    const shop = express().use(function inShop(req, res, next) { next() }).get('/', function shop(req, res) { res.send('shop') })
    export const app = express().use(vhost('*.shop.example', shop)).get('/', function site(req, res) { res.send('site') })
    app.use(errorhandler())`,
    older,
  )
  const { predicates, needs } = app.route('shop')
  assert.deepEqual([predicates, app.route('site').middleware], [['host = *.shop.example'], []])
  assert.deepEqual([await app.answer('/'), await app.answer('/', 'GET', needs.headers)], ['site', 'shop'])
  assert.equal(await app.text(`http://${needs.headers.host}/`), 'shop')
  assert.equal(app.model.chain().chain.at(-1).debuggingAid, true)
})

it('sees through express-async-errors', async () => {
  const cwd = project(
    {
      'app.cjs': `
    const express = require('express')
    require('express-async-errors')
    const books = express.Router().get('/:id', async function showBook(req, res) { throw new Error('no luck') })
    module.exports = express().use('/books', books).use(function recovers(error, req, res, next) { res.send('sorry') })`,
    },
    older,
  )
  const { stdout, stderr } = await p(['request', 'app.cjs', '/books/1', '--trace'], { cwd })
  assert.equal(stdout.trim(), 'sorry')
  assert.match(stderr, /handler +showBook +app\.cjs:4 +threw Error: no luck\n.*recovers .*answered/)
})

it('reads koa-router 7, which nests without copying', async t => {
  const app = await inlineApp(
    t,
    `
    import Koa from 'koa'
    import Router from 'koa-router'
    const books = new Router().param('id', function loadBook(id, ctx, next) { return next() })
    books.get('/:id', function showBook(ctx) { ctx.body = 'book' })
    const api = new Router().use('/books', books.routes())
    export const app = new Koa().use(new Router().use('/api', api.routes()).routes())`,
    older,
  )
  assert.deepEqual([app.rows, app.middlewareOf('/api/books/:id')], [['GET /api/books/:id showBook'], ['loadBook']])
  assert.deepEqual([await app.answer('/api/books/1'), await app.text('/api/books/1')], ['showBook', 'book'])
})
