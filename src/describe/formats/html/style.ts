export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f6f7f9; --line: #e1e4ea; --text: #1b2230; --muted: #5a6577; --accent: #2456c9;
  --green: #14713d; --blue: #2456c9; --amber: #8f5400; --violet: #7038c2; --red: #b9261f;
  --sans: system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", "Liberation Sans", Arial, sans-serif;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #11151c; --panel: #191f29; --line: #2b3442; --text: #e2e7ef; --muted: #9aa6b8; --accent: #8ab2ff;
    --green: #62d394; --blue: #8ab2ff; --amber: #f0b657; --violet: #c3a0ff; --red: #ff8f87;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; display: grid; grid-template-columns: 20rem minmax(0, 1fr); background: var(--page); color: var(--text); font: 15px/1.6 var(--sans); }
a { color: var(--accent); text-decoration: none; }
p a, td a { text-decoration: underline; text-underline-offset: .15em; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
p, ul, ol, pre, blockquote, .table, .note { margin: .65em 0; }
li > p { margin: .15em 0; }
ul, ol { padding-left: 1.4em; }
code, pre, .path, .type, h3, nav li > a { font-family: var(--mono); }
code { padding: .1em .35em; border-radius: 4px; background: color-mix(in srgb, var(--muted) 12%, transparent); font-size: .86em; }
pre { padding: .8em 1em; border: 1px solid var(--line); border-radius: 8px; background: var(--panel); line-height: 1.5; white-space: pre-wrap; }
pre code, code.name { padding: 0; background: none; }
blockquote { padding-left: 1em; border-left: 3px solid var(--line); color: var(--muted); }
.table { overflow-x: auto; }
table { border-collapse: collapse; overflow-wrap: normal; }
th, td { padding: .3em .9em; border: 1px solid var(--line); text-align: left; }
th { background: var(--panel); }

aside { position: sticky; top: 0; height: 100vh; display: flex; flex-direction: column; border-right: 1px solid var(--line); background: var(--panel); }
.search { padding: 1.25rem 1rem .25rem; }
.search input { width: 100%; padding: .5em .75em; border: 1px solid var(--line); border-radius: 8px; background: var(--page); color: inherit; font: inherit; }
#contents { display: none; padding: 0 .9em; border: 1px solid var(--line); border-radius: 8px; background: var(--page); color: inherit; font: inherit; }
#matches { margin: .3em .25em 0; color: var(--muted); font-size: .8rem; }
nav { padding: .25rem .5rem 1.5rem; overflow-y: auto; }
nav ul { margin: 0; padding: 0; list-style: none; }
nav li { display: flex; flex-wrap: wrap; align-items: baseline; justify-content: space-between; gap: 0 .75em; padding: .3em .65em; border-radius: 6px; }
nav li:hover { background: color-mix(in srgb, var(--muted) 12%, transparent); }
nav li > a { flex: 1 1 auto; color: inherit; font-size: .8rem; overflow-wrap: anywhere; }
nav .verbs { margin-left: auto; }
nav .verb { min-width: 0; padding: 0 0 0 .2em; background: none; font-size: .64rem; }

main { width: 100%; max-width: 60rem; margin: 0 auto; padding: 2.5rem 3rem 4rem; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 2rem; line-height: 1.2; letter-spacing: -.02em; }
.about, footer { color: var(--muted); }
h2 { margin: 2.25rem 0 0; padding-bottom: .4rem; border-bottom: 1px solid var(--line); font-size: 1.2rem; }
h3 { margin: 0; font-size: 1.05rem; }
h3 a, h4 a { color: inherit; }
h5 { margin: 1.3em 0 .35em; color: var(--muted); font-size: .72rem; letter-spacing: .06em; text-transform: uppercase; }
.endpoint { margin-top: 2rem; }
.endpoint, .method { scroll-margin-top: 1rem; }
.endpoint > header p { margin: .3em 0; }
.method { margin-top: .85rem; overflow: hidden; border: 1px solid var(--line); border-radius: 10px; }
.method:target { border-color: var(--accent); box-shadow: 0 0 0 1px var(--accent); }
.method h4 { margin: 0; padding: .6rem 1rem; background: var(--panel); font-size: .9rem; font-weight: 500; }
.method .path { margin: 0 .4em; }
.method[class*="doc-deprecated"] .path { text-decoration: line-through; text-decoration-color: var(--muted); }
.body { padding: .3rem 1rem .45rem; border-top: 1px solid var(--line); }

.verb, .tag { display: inline-block; background: color-mix(in srgb, currentColor 12%, transparent); white-space: nowrap; }
.verb { min-width: 4.6em; padding: .15em .6em; border-radius: 5px; color: var(--muted); font: 700 .72rem/1.6 var(--sans); letter-spacing: .03em; text-align: center; vertical-align: .08em; }
.tag { padding: 0 .65em; border-radius: 1em; color: var(--muted); font: 600 .7rem/1.7 var(--sans); vertical-align: .08em; white-space: normal; }
[data-verb="GET"], [data-class="2"] { color: var(--green); }
[data-verb="POST"], [data-class="3"] { color: var(--blue); }
[data-verb="PUT"], [data-tag="deprecated"], [data-class="4"] { color: var(--amber); }
[data-verb="PATCH"], [data-tag="beta"], [data-tag="alpha"], [data-tag="experimental"] { color: var(--violet); }
[data-verb="DELETE"], [data-tag="internal"], [data-class="5"] { color: var(--red); }
.note { display: flow-root; padding: .1em .9em; border-left: 3px solid var(--muted); border-radius: 0 6px 6px 0; background: var(--panel); }
.note > p { margin: .4em 0; }
.note > .tag { float: left; margin: .85em .7em 0 0; }
.note > :not(p, .tag) { clear: left; }
.note[class*="doc-deprecated"] { border-color: var(--amber); }
.note.doc-beta { border-color: var(--violet); }
.note.doc-internal { border-color: var(--red); }
.facts { display: flex; flex-wrap: wrap; gap: .2em 1.5em; color: var(--muted); font-size: .88rem; }
.facts code { color: var(--text); }
dl { margin: 0; }
.field { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); gap: 0 1.25rem; padding: .45em 0; border-top: 1px solid var(--line); }
h2 + dl .field:first-child { border-top: 0; }
dd { margin: 0; }
dd > p { margin: 0; }
dd > p + p { margin-top: .3em; }
.name, .status { font-weight: 600; }
.name span { color: var(--muted); font-weight: 400; }
dt:has([data-depth]) { padding-left: .9em; border-left: 2px solid var(--line); }
dt:has([data-depth="2"]) { margin-left: 1em; }
dt:has([data-depth="3"]) { margin-left: 2em; }
.status { font-size: .9rem; }
.type { margin: 0 .25em; color: var(--muted); font-size: .78rem; }
.type:first-child { margin-left: 0; color: inherit; }
.required, .optional { margin-left: .25em; color: var(--muted); font-size: .72rem; white-space: nowrap; }
.required { color: var(--amber); }
.limits, summary { color: var(--muted); font-size: .88rem; }
summary { cursor: pointer; }
details .field { display: block; padding: .3em 0; }
details dd { font-size: .9rem; }
footer { margin-top: 3rem; font-size: .8rem; }

@media (max-width: 56rem) {
  body { display: block; }
  aside { z-index: 1; height: auto; border-right: 0; border-bottom: 1px solid var(--line); }
  .search { padding: .6rem 1rem; }
  .search input { font-size: 1rem; }
  nav { max-height: 60vh; padding-bottom: .5rem; }
  nav li { padding: .55em .65em; }
  .search:not([hidden]) { display: grid; grid-template-columns: 1fr auto; gap: 0 .5rem; }
  #matches { grid-column: 1 / -1; }
  #matches:empty, .search:not([hidden]) + nav:not(.open) { display: none; }
  #contents { display: block; }
  aside:has(.search[hidden]) { position: static; }
  main { padding: 1.5rem 1rem 3rem; }
  h1 { font-size: 1.6rem; }
  .endpoint, .method { scroll-margin-top: 5.5rem; }
  .field { display: block; }
}
@media print {
  body { display: block; }
  aside { display: none; }
  main { padding: 0; }
  .method { break-inside: avoid; }
}
`
