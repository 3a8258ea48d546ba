import type { Host } from '../../../describe/index.ts'
import { Configurator, renderToResponse } from '../../../index.ts'
import { includeme } from '../templates/index.ts'

/** The engines come from a registry of their own, since the described app may be of any framework. */
export const renderTemplate: Host['renderTemplate'] = async (name, from, values) => {
  const config = new Configurator()
  await config.include(includeme)
  await config.commit()
  const response = await renderToResponse(name, values, { registry: config.registry, from })
  return { content: await response.text(), contentType: response.headers.get('content-type')!.split(';')[0]! }
}
