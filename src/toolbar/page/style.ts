export const STYLE = `
:root {
  --page: #fff; --panel: #f5f6f8; --line: #dde1e6; --text: #1b1f24; --dim: #5a6470; --chosen: #e3edfd;
  --accent: #1c5fd0; --good: #17703a; --warn: #8f4e00; --warn-back: #fff1d6; --bad: #bd2222; --call: #8250c8;
  --code: 12.5px/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171c; --panel: #1c2027; --line: #303641; --text: #e4e8ee; --dim: #9ba5b3; --chosen: #213352;
    --accent: #7fb0ff; --good: #62cd88; --warn: #f2bb62; --warn-back: #3a2c12; --bad: #ff8d87; --call: #bd9af5;
  }
}
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; background: var(--page); color: var(--text); font: 14px/1.45 system-ui, sans-serif }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px }
a { color: inherit; text-decoration: none }
header { display: flex; flex-wrap: wrap; align-items: center; gap: 0 20px; padding: 0 16px; border-bottom: 1px solid var(--line) }
h1 { margin: 0; font-size: 15px }
header a { display: inline-block; padding: 12px 10px; color: var(--dim) }
header a[aria-current] { color: var(--text); box-shadow: inset 0 -2px var(--accent) }
#status { flex: 1; margin: 0; color: var(--bad) }
input, button { margin: 6px 0; padding: 4px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--panel); color: inherit; font: inherit }
button { cursor: pointer }
main { flex: 1; min-height: 0 }
#requests { display: grid; grid-template-columns: minmax(240px, 300px) minmax(0, 1fr) }
#list { overflow: auto; border-right: 1px solid var(--line); background: var(--panel) }
#list a { display: grid; grid-template-columns: 34px minmax(0, 1fr); gap: 0 6px; padding: 7px 14px; border-bottom: 1px solid var(--line) }
#list a:hover, #list a[aria-current] { background: var(--chosen) }
#list code { overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
#list small { grid-column: 2 }
#list p { padding: 0 14px }
#detail, #routes { overflow: auto; padding: 14px 20px 40px }
h2 { margin: 0; font: var(--code); font-size: 17px; font-weight: 600; overflow-wrap: anywhere }
h3, summary { margin: 18px 0 6px; font-size: 14px; font-weight: 600 }
summary { cursor: pointer }
p { margin: 4px 0 }
code, pre, table { font: var(--code) }
pre { margin: 6px 0; padding: 8px 12px; max-height: 420px; overflow: auto; border-radius: 6px; background: var(--panel); white-space: pre-wrap; overflow-wrap: anywhere }
table { width: 100%; border-collapse: collapse }
th { color: var(--dim); font-weight: 400; text-align: left }
th, td { padding: 3px 12px 3px 0; border-bottom: 1px solid var(--line); vertical-align: top; overflow-wrap: anywhere }
.headers th { width: 30% }
.waterfall th:nth-child(2) { width: 17% }
.waterfall :is(th, td):nth-child(3) { text-align: right; white-space: nowrap }
.waterfall th:last-child { width: 28% }
.waterfall th:not(:first-child) { white-space: nowrap }
.waterfall td:nth-child(2) { min-width: 11ch }
.call td:first-child { padding-left: 18px }
.track { position: relative; height: 19px }
.track i { position: absolute; top: 5px; height: 9px; min-width: 2px; border-radius: 2px; background: var(--accent) }
.call .track i { background: var(--call) }
.repeated .track i { background: var(--warn) }
small, .dim { color: var(--dim) }
.good { color: var(--good) }
.bad { color: var(--bad) }
.flag { padding: 0 6px; border-radius: 4px; background: var(--warn-back); color: var(--warn); white-space: nowrap }
p.flag { margin-top: 8px; padding: 6px 12px; white-space: normal; overflow-wrap: anywhere }
@media (max-width: 760px) {
  body { height: auto }
  #requests { display: block }
  #list { max-height: 35vh }
  #detail, #routes { padding: 12px }
  .waterfall th:last-child { width: 18% }
}
`
