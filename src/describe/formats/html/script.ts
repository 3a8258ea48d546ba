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
  return { shown: [section, items[index]], methods }
})
const total = endpoints.reduce((sum, { methods }) => sum + methods.length, 0)
const show = (elements, visible) => elements.forEach(element => element?.toggleAttribute('hidden', !visible))

function search() {
  const words = input.value.toLowerCase().split(/\\s+/).filter(Boolean)
  let found = 0
  for (const endpoint of endpoints) {
    const before = found
    for (const method of endpoint.methods) {
      const matches = words.every(word => method.text.includes(word))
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
input.addEventListener('input', search)
addEventListener('keydown', event => {
  if (event.key === 'Escape') clear()
  if (event.key !== '/' || event.target === input || event.ctrlKey || event.metaKey) return
  event.preventDefault()
  input.focus()
})
addEventListener('click', event => {
  const id = event.target.closest('a[href^="#"]')?.getAttribute('href').slice(1)
  if (id && document.getElementById(id)?.closest('[hidden]')) clear()
})
search()
`
