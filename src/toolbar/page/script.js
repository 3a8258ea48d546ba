/** Runs in the browser, from its own text, so it can use nothing outside itself. All that it shows goes in as text nodes. */
export function runPage() {
  const POLL_MS = 500
  const byId = id => document.getElementById(id)
  const search = byId('search')
  let requests = []
  let routes
  let shownKey = ''

  /** `tag.class.class`. */
  function h(selector, ...children) {
    const [tag, ...classes] = selector.split('.')
    const element = document.createElement(tag)
    element.className = classes.join(' ')
    element.append(...children.filter(child => child !== false && child !== null && child !== undefined))
    return element
  }
  const time = ms => (ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(1)} ms`)
  const counted = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`
  const heads = (...titles) => h('tr', ...titles.map(title => h('th', title)))
  const matches = (...texts) =>
    search.value
      .toLowerCase()
      .split(' ')
      .every(word => texts.join(' ').toLowerCase().includes(word))

  async function load(path) {
    const response = await fetch(`/_p/${path}${location.search}`)
    if (response.ok) return response.json()
    throw new Error((await response.text()).split('\n')[0])
  }

  function statusOf({ status }) {
    return h(status === null ? 'b.dim' : status < 400 ? 'b.good' : 'b.bad', String(status ?? '…'))
  }

  const listed = () => requests.filter(({ status, method, url }) => matches(status, method, url))
  /** Until one is chosen, the page follows the latest. */
  const chosenId = () => /^#request-([\d-]+)$/.exec(location.hash)?.[1] ?? listed()[0]?.id

  function showList() {
    const focused = byId('list').contains(document.activeElement) ? document.activeElement.id : ''
    const chosen = chosenId()
    const links = listed().map(each => {
      const facts = [new Date(each.time).toLocaleTimeString([], { hour12: false }), time(each.ms)]
      if (each.state !== 'done') facts.push(each.state)
      if (each.calls > 0) facts.push(counted(each.calls, 'call'))
      const flag = each.repeats > 0 && h('span.flag', `${each.repeats}×`)
      const link = h(
        'a',
        statusOf(each),
        h('code', `${each.method} ${each.url}`),
        h('small', `${facts.join(' · ')} `, flag),
      )
      // The list is one stop for Tab, and the arrow keys move within it.
      Object.assign(link, { id: `link-${each.id}`, href: `#request-${each.id}`, tabIndex: each.id === chosen ? 0 : -1 })
      if (each.id === chosen) link.setAttribute('aria-current', 'true')
      return link
    })
    if (links[0] && !links.some(link => link.tabIndex === 0)) links[0].tabIndex = 0
    const empty = h('p.dim', requests.length > 0 ? 'No request matches.' : 'Requests to the app appear here.')
    byId('list').replaceChildren(...(links.length > 0 ? links : [empty]))
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true })
  }

  function waterfall({ steps, callRows, repeated, ms, calls }) {
    function row(kind, label, source, took, spans) {
      const bars = spans.map(([start = 0, length = 0]) => {
        const bar = h('i')
        bar.style.left = `${Math.min(99.5, (100 * start) / (ms || 1))}%`
        bar.style.width = `${(100 * Math.min(length, ms - start)) / (ms || 1)}%`
        return bar
      })
      return h(kind, h('td', ...label), h('td.dim', source), h('td', time(took)), h('td', h('div.track', ...bars)))
    }
    function callsOf(step) {
      const groups = new Map()
      for (const call of callRows.filter(each => each.step === step)) {
        const key = call.repeat === undefined ? call : `${call.repeat} ${call.source}`
        groups.set(key, [...(groups.get(key) ?? []), call])
      }
      return [...groups.values()].map(group => {
        const { kind, text, source, repeat } = group[0]
        const [isLoop, failed] = [group.length > 1, group.find(call => call.error)]
        const label = [
          h('span.dim', `${kind} `),
          `${(isLoop && repeated[repeat]?.text) || text} `,
          isLoop && h('span.flag', `${group.length} times`),
          failed && h('div.bad', failed.error),
          group.some(call => call.unfinished) && h('span.dim', ' still running'),
        ]
        const total = group.reduce((sum, call) => sum + call.ms, 0)
        const spans = group.map(call => [call.start, call.ms])
        return row(isLoop ? 'tr.call.repeated' : 'tr.call', label, source, total, spans)
      })
    }
    const rows = steps.flatMap(({ kind, name, source, error, outcome, ms: own, start, end }, index) => {
      const label = [h('span.dim', `${kind} `), h('b', name), error && h('span.bad', ' threw')]
      return [row('tr', label, source, own, [[start, (outcome ? end : ms) - start]]), ...callsOf(index)]
    })
    if (rows.length + callRows.length === 0) return [h('p.dim', "None of the app's own functions ran.")]
    return [
      h('table.waterfall', heads('Step or call', 'Source', 'Own time', 'Timeline'), ...callsOf(-1), ...rows),
      calls > callRows.length && h('p.dim', `The first ${callRows.length} of ${calls} calls are shown.`),
    ]
  }

  function body({ size, text, isCut }) {
    if (size === 0) return []
    const about = text === null ? ', not text' : isCut ? ', of which this is the beginning' : ''
    return [h('p.dim', `Body: ${counted(size, 'byte')}${about}`), text !== null && block(text)]
  }

  /** It may scroll, so the keyboard has to reach it. */
  const block = text => Object.assign(h('pre', text), { tabIndex: 0 })

  function message(title, { headers, body: content }) {
    const table = h('table.headers', ...headers.map(([name, value]) => h('tr', h('th', name), h('td', value))))
    return Object.assign(h('details', h('summary', title), table, ...body(content)), { open: true })
  }

  function detailOf(detail) {
    const { error, command, log, calls } = detail
    const copy = h('button', 'Copy')
    copy.onclick = () => navigator.clipboard.writeText(command).then(() => (copy.textContent = 'Copied'))
    const inCalls = calls > 0 && `, of which ${time(detail.msInCalls)} in ${counted(calls, 'call')}`
    return [
      h('h2', `${detail.method} ${detail.url}`),
      h('p', statusOf(detail), ` in ${time(detail.ms)}`, inCalls, detail.state !== 'done' && ` (${detail.state})`),
      ...detail.repeated.map(({ count, source, ms }) =>
        h('p.flag', `The same call is made ${count} times${source ? ` from ${source}` : ''}, which takes ${time(ms)}.`),
      ),
      ...detail.notices.map(notice => h('p.flag', notice)),
      ...(error ? [h('h3', 'Error'), h('p.bad', error.text), h('p.dim', error.source)] : []),
      !!error?.excerpt && block(error.excerpt),
      error && h('details', h('summary', 'Stack'), block(error.stack)),
      h('h3', 'Steps and calls'),
      ...waterfall(detail),
      ...(log ? [h('h3', 'Log'), block(log)] : []),
      h('h3', 'Send it again'),
      block(command),
      copy,
      /\*{8}|@FILE/.test(command) && h('span.dim', ' Fill in what is masked or stands as FILE.'),
      message('Request', detail.request),
      message('Response', detail.response),
    ]
  }

  async function showDetail() {
    const id = chosenId()
    const summary = requests.find(each => each.id === id)
    const key = `${id} ${summary?.state === 'running' ? `${summary.status} ${summary.calls}` : ''}`
    if (key === shownKey) return
    shownKey = key
    const children = id ? await load(`requests/${id}`).then(detailOf, error => [h('p.dim', error.message)]) : []
    if (key === shownKey) byId('detail').replaceChildren(h('div', ...children))
  }

  function showRoutes() {
    if (!routes) return
    const rows = routes.routes
      .map(({ methods, pattern, view, middleware, source }) => [
        methods.join(','),
        pattern,
        view,
        middleware.join(', '),
        source,
      ])
      .filter(cells => matches(...cells))
    const table = h('table', heads('Method', 'Pattern', 'Handler', 'Middleware', 'Source'))
    for (const cells of rows) table.append(h('tr', ...cells.map(cell => h('td', cell))))
    const count = h('p.dim', `${rows.length} of ${counted(routes.routes.length, 'route')}`)
    byId('routes').replaceChildren(count, ...routes.notices.map(notice => h('p.flag', notice)), table)
  }

  function show() {
    const view = location.hash === '#routes' ? 'routes' : 'requests'
    for (const name of ['requests', 'routes']) {
      byId(name).hidden = name !== view
      byId(`to-${name}`).ariaCurrent = name === view ? 'page' : null
    }
    if (view === 'routes') return showRoutes()
    showList()
    void showDetail()
  }

  let lastSeen = ''
  async function refresh() {
    try {
      const fresh = await load('requests')
      const text = JSON.stringify(fresh)
      // After a reload the routes may be others.
      if (!lastSeen.startsWith(`{"process":${fresh.process},`)) routes = undefined
      const needsRoutes = !routes && location.hash === '#routes'
      if (needsRoutes) routes = await load('routes')
      requests = fresh.requests.reverse().sort((a, b) => b.time - a.time)
      byId('status').textContent = ''
      if (needsRoutes || (text !== lastSeen && location.hash !== '#routes')) show()
      lastSeen = text
    } catch (error) {
      byId('status').textContent = error instanceof TypeError ? 'The server does not answer.' : error.message
    }
  }

  function move(by) {
    const ids = listed().map(({ id }) => id)
    const id = ids[ids.indexOf(chosenId()) + by]
    if (!id) return
    history.replaceState(null, '', `#request-${id}`)
    show()
    byId(`link-${id}`).focus()
  }

  addEventListener('keydown', event => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target === search) return
    const isInList = event.target === document.body || byId('list').contains(event.target)
    const by = { j: 1, k: -1, ...(isInList && { ArrowDown: 1, ArrowUp: -1 }) }[event.key]
    if (event.key === '/') search.focus()
    else if (by && location.hash !== '#routes') move(by)
    else return
    event.preventDefault()
  })
  addEventListener('hashchange', () => (show(), refresh()))
  search.addEventListener('input', show)
  const poll = () => (document.hidden && lastSeen ? Promise.resolve() : refresh()).then(() => setTimeout(poll, POLL_MS))
  show()
  poll()
}
