import { LOCALES } from '../../../base/keys.ts'
import type { HttpRequest } from '../../../http/index.ts'

const LOCALE = /^[a-z]{2,3}(?:[_-][a-z\d]{1,8}){0,4}$/i
const MOST_LANGUAGES = 20

const comparable = (name: string): string => name.toLowerCase().replaceAll('-', '_')
const languageOf = (name: string): string => comparable(name).split('_')[0]!

function acceptedLanguages(header: string): string[] {
  return header
    .split(',', MOST_LANGUAGES)
    .map(entry => ({ name: entry.split(';')[0]!.trim(), weight: Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ name }) => name)
}

/** The browser's best choice among the app's default locale and those that have a catalogue. */
function preferredLocale(request: HttpRequest): string | undefined {
  const { registry } = request
  const translated = registry.slot(LOCALES, () => new Set<string>())
  if (translated.size === 0) return undefined
  request.addResponseCallback((_, response) => response.headers.append('vary', 'Accept-Language'))
  const offered = [registry.settings['pyramid.default_locale_name'], ...translated]
  for (const name of acceptedLanguages(request.headers.get('accept-language') ?? '')) {
    const found =
      offered.find(each => comparable(each) === comparable(name)) ??
      offered.find(each => comparable(each) === languageOf(name)) ??
      offered.find(each => languageOf(each) === languageOf(name))
    if (found) return found
  }
  return undefined
}

export function negotiateLocale(request: HttpRequest): string | undefined {
  const asked = [request.query.get('_LOCALE_') ?? '', request.cookies._LOCALE_ ?? ''].find(name => LOCALE.test(name))
  return asked ?? preferredLocale(request)
}
