// Dotted names that stand for no file of the app: Pyramid's own, and the language's classes of errors.

const OF_PYRAMID = /^(?:pyramid|repoze\.bfg)\.(.+)$/
const RENDERERS = new Map([
  ['renderers.json_renderer_factory', 'json'],
  ['renderers.string_renderer_factory', 'string'],
  ['chameleon_zpt.renderer_factory', '.pt'],
  ['chameleon_text.renderer_factory', '.txt'],
])

/** The name of our renderer that a `factory` attribute stands for. */
export function builtInRenderer(text: string): string | undefined {
  return text === 'json' || text === 'string' ? text : RENDERERS.get(OF_PYRAMID.exec(text)?.[1] ?? '')
}

/** `pyramid.events.NewRequest`, `pyramid.interfaces.INewRequest` or `pyramid.httpexceptions.HTTPFound`, as a spec. */
export function builtInSpec(text: string): string | undefined {
  const name = /^(?:events\.|interfaces\.I|httpexceptions\.)(\w+)$/.exec(OF_PYRAMID.exec(text)?.[1] ?? '')?.[1]
  return name && `pyramidion#${name.replace(/^HTTP/, 'Http')}`
}

/** `Error`, `TypeError` and so on. */
export function globalErrorClass(text: string): unknown {
  return /^(?:[A-Z]\w*)?Error$/.test(text) ? Reflect.get(globalThis, text) : undefined
}
