import { join } from 'node:path'
import { Configurator } from 'pyramidion'
import * as templates from 'pyramidion/templates'
import { project, write } from '../../../support/p.js'

/** An app with templates, over a folder of these files. */
export async function site(files = {}, { settings = {}, configure } = {}) {
  const folder = project(files, { packages: 'none' })
  const config = new Configurator({ settings: typeof settings === 'function' ? settings(folder) : settings })
  await config.include(templates.includeme)
  await configure?.(config, folder)
  const app = await config.makeApp()
  let count = 0
  const render = (name, values = {}) => templates.render(join(folder, name), values, { registry: app.registry })
  function renderSource(source, values, extension = '.pt') {
    const name = `t${++count}${extension}`
    write(folder, { [name]: source })
    return render(name, values)
  }
  return { app, folder, render, renderSource, get: path => app.fetch(new Request(`http://localhost${path}`)) }
}
