/** The page's search. The page reads the same without it, and then shows no search box. */
export const SCRIPT = `
const input = document.querySelector('#search')
const status = document.querySelector('#matches')
const items = document.querySelectorAll('nav li')
const endpoints = Array.from(document.querySelectorAll('.endpoint'), (section, index) => {
  const head = section.querySelector('header').textContent
  const links = items[index]?.querySelectorAll('.verb') ?? []
  const methods = Array.from(section.querySelectorAll('.method'), (article, at) => ({
    shown: [article, links[at]],
    text: (head + ' ' + article.textContent).toLowerCase(),
  }))
  if (methods.length === 0) methods.push({ shown: [], text: head.toLowerCase() })
  return { shown: [section, items[index]], methods, segments: section.dataset.path.toLowerCase().split('/').filter(Boolean) }
})
const total = endpoints.reduce((sum, { methods }) => sum + methods.length, 0)
const show = (elements, visible) => elements.forEach(element => element?.toggleAttribute('hidden', !visible))

// A path may be typed as a router spells it, as a URL that it takes, or in part.
function isPathOf(word, segments) {
  if (!word.includes('/')) return false
  const typed = word.replace(/^https?:\\/\\/[^/]*|[?#].*/g, '').split('/').filter(Boolean)
  const isFixed = segment => !segment.includes('{')
  const fits = (piece, segment, isLast) =>
    segment !== undefined && (!isFixed(segment) || segment === piece || (isLast && segment.startsWith(piece)))
  return segments.some((_, start) => {
    const rest = segments.slice(start)
    const pieces = rest.at(-1).endsWith('...}') ? typed.slice(0, rest.length) : typed
    return rest.slice(0, pieces.length).some(isFixed) && pieces.every((piece, at) => fits(piece, rest[at], at === pieces.length - 1))
  })
}

const list = document.querySelector('nav')
const toggle = document.querySelector('#contents')
function showList(isOpen) {
  list?.classList.toggle('open', isOpen)
  toggle?.setAttribute('aria-expanded', isOpen)
}

const firstMatch = () => document.querySelector('.endpoint:not([hidden])')

function search() {
  const words = input.value.toLowerCase().split(/\\s+/).filter(Boolean)
  let found = 0
  for (const endpoint of endpoints) {
    const before = found
    for (const method of endpoint.methods) {
      const matches = words.every(word => method.text.includes(word) || isPathOf(word, endpoint.segments))
      show(method.shown, matches)
      if (matches) found++
    }
    show(endpoint.shown, found > before)
  }
  status.textContent = words.length === 0 ? '' : found === 0 ? 'Nothing matches.' : found + ' of ' + total + ' match'
}

function clear() {
  input.value = ''
  search()
}

input.closest('.search').hidden = false
input.addEventListener('input', () => {
  search()
  const { top = 0 } = firstMatch()?.getBoundingClientRect() ?? {}
  if (input.value && (top < 0 || top > innerHeight / 2)) firstMatch().scrollIntoView()
})
input.addEventListener('keydown', event => {
  if (event.key !== 'Enter') return
  showList(false)
  firstMatch()?.scrollIntoView()
})
toggle?.addEventListener('click', () => showList(!list.classList.contains('open')))
addEventListener('keydown', event => {
  if (event.key === 'Escape') clear()
  if (event.key !== '/' || event.target === input || event.ctrlKey || event.metaKey) return
  event.preventDefault()
  input.focus()
})
addEventListener('click', event => {
  const id = event.target.closest('a[href^="#"]')?.getAttribute('href').slice(1)
  if (id) showList(false)
  if (id && document.getElementById(id)?.closest('[hidden]')) clear()
})
search()
`
