// The toolbar's one page. It loads nothing from elsewhere, and its policy lets no other script or style run.
import { createHash } from 'node:crypto'
import { runPage } from './script.js'
import { STYLE } from './style.ts'

const SCRIPT = `(${runPage.toString()})()`
const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`

export const PAGE_POLICY = [
  "default-src 'none'",
  `script-src ${hashOf(SCRIPT)}`,
  `style-src ${hashOf(STYLE)}`,
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ')

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>Pyramidion toolbar</title>
<style>${STYLE}</style>
<header>
  <h1>Pyramidion</h1>
  <nav aria-label="Views"><a id="to-requests" href="#">Requests</a><a id="to-routes" href="#routes">Routes</a></nav>
  <p id="status" role="status"></p>
  <input id="search" type="search" aria-label="Search" placeholder="Search (press /)" autocomplete="off">
</header>
<main id="requests">
  <nav id="list" aria-label="Recent requests"></nav>
  <article id="detail" tabindex="0" aria-label="The chosen request"></article>
</main>
<main id="routes" tabindex="0" hidden></main>
<script>${SCRIPT}</script>
`
