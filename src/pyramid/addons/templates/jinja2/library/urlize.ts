import { escapeHtml } from '../../values.ts'
import { itemsOf, Markup } from '../data.ts'
import { toHtml } from '../writing.ts'

const HOSTS = [
  String.raw`(?:https?://|www\.)(?:[\p{L}\p{N}_%-]+\.)*(?:[a-z]{2,63}|xn--[\w%]{2,59})`,
  // Without a scheme, only the oldest top-level domains count, so that a file's name is no link.
  String.raw`(?:[\p{L}\p{N}_%-]{2,63}\.)+(?:com|edu|gov|info|int|mil|net|org)`,
  String.raw`https?://(?:\d{1,3}(?:\.\d{1,3}){3}|\[[\da-f:]{2,45}\])`,
]
const WEB_ADDRESS = new RegExp(String.raw`^(?:${HOSTS.join('|')})(?::\d{1,5})?(?:[/?#].*)?$`, 'iu')
const MAIL_ADDRESS = /^[^:@]+@\w[\w.-]*\.\w+$/
const LONGEST_WORD = 4000
const CLOSERS: Record<string, string | undefined> = { ')': '(', '&gt;': '&lt;' }

const count = (text: string, part: string): number => text.split(part).length - 1

/** An escaped word without the brackets and punctuation around it. A bracket that closes one of its own stays. */
function unwrapped(word: string): [before: string, core: string, after: string] {
  const before = /^(?:\(|&lt;)*/.exec(word)![0]
  let core = word.slice(before.length)
  for (let last; (last = /(?:[).,]|&gt;)$/.exec(core.slice(-4))?.[0]); core = core.slice(0, -last.length)) {
    const opener = CLOSERS[last]
    if (opener && count(core, opener) >= count(core, last)) break
  }
  return [before, core, word.slice(before.length + core.length)]
}

export function urlize(
  value: unknown,
  longest?: number,
  nofollow = false,
  target?: string,
  rel = '',
  schemes?: unknown,
): Markup {
  const relations = new Set([...(rel?.match(/\S+/g) ?? []), ...(nofollow ? ['nofollow'] : []), 'noopener'])
  const more = ` rel="${escapeHtml([...relations].sort().join(' '))}"${target ? ` target="${escapeHtml(target)}"` : ''}`
  function linked(text: string): string {
    const address = text.replace(/^mailto:/, '')
    if (WEB_ADDRESS.test(text)) {
      const shown = longest && text.length > longest ? `${text.slice(0, longest)}...` : text
      return `<a href="${/^https?:\/\//.test(text) ? '' : 'https://'}${text}"${more}>${shown}</a>`
    }
    if (MAIL_ADDRESS.test(address) && !text.startsWith('www.')) return `<a href="mailto:${address}">${address}</a>`
    const hasScheme = itemsOf(schemes).some(scheme => text !== scheme && text.startsWith(scheme))
    return hasScheme ? `<a href="${text}"${more}>${text}</a>` : text
  }
  return new Markup(
    toHtml(value).replace(/\S+/g, word => {
      // Markup that is safe as it stands may hold a quote, which would end the attribute.
      if (word.length > LONGEST_WORD || /["<>]/.test(word)) return word
      const [before, core, after] = unwrapped(word)
      return before + linked(core) + after
    }),
  )
}
