// A compiled template as the framework's renderer.
import { getCsrfToken, type HttpRequest, type Renderer } from '../../../index.ts'
import type { TemplateEngine, Values } from './engine.ts'
import type { TemplateHandle } from './library.ts'
import { FRAGMENT, type Macro } from './page/macro.ts'
import { TRANSLATOR, type Translator } from './page/translation.ts'

function namesOf(value: unknown, template: string): object {
  if (value === undefined || value === null) return {}
  if (typeof value === 'object' && 'nodeType' in value) return { node: value }
  if (typeof value === 'object' && !(Symbol.iterator in value)) return value
  if (value instanceof Map) return Object.fromEntries(value)
  const kind = typeof value === 'object' ? 'a list' : `a ${typeof value}`
  throw new TypeError(`The template "${template}" needs an object of names, such as { items }, but was given ${kind}.`)
}

/** A template cannot wait, so a promise among its names is settled for it. */
async function settled(values: Values): Promise<Values> {
  const entries = await Promise.all(Object.entries(values).map(async ([name, value]) => [name, await value]))
  return { ...values, ...Object.fromEntries(entries) }
}

export function rendererOf(
  name: string,
  latest: TemplateHandle,
  engine: TemplateEngine,
  translatorFor: (request: HttpRequest | null) => Translator | undefined,
): Renderer {
  const renderer: Renderer = (value, system) => {
    const values: Values = {
      getCsrfToken: () => getCsrfToken(system.request as HttpRequest),
      [TRANSLATOR]: translatorFor(system.request),
      ...system,
      ...namesOf(value, name),
    }
    return Object.values(values).some(each => each instanceof Promise)
      ? settled(values).then(latest())
      : latest()(values)
  }
  return Object.defineProperties(renderer, {
    contentType: { get: () => latest().contentType ?? engine.contentType ?? 'text/html' },
    implementation: { value: () => renderer },
    macros: { get: () => latest().macros },
    [FRAGMENT]: { get: () => (latest() as Partial<Macro>)[FRAGMENT] },
  })
}
