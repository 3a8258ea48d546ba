import { Configurator, HttpResponse } from 'pyramidion'
import { includeme } from 'pyramidion/input'

/** `send(url, type, body)` resolves to the `status`, the `text` and the `input` that the view saw. */
export async function inputApp(settings = {}, view = () => {}) {
  let seen
  const config = new Configurator({ settings })
  await config.include(includeme)
  config.addRoute('all', '/*rest').addView(async request => {
    seen = request.input
    return new HttpResponse((await view(request)) ?? '')
  })
  const app = await config.makeApp()
  return async function send(url, type, body) {
    seen = undefined
    const init = body === undefined ? {} : { method: 'POST', body, headers: type ? { 'content-type': type } : {} }
    const response = await app.fetch(new Request(`http://localhost${url}`, init))
    return { status: response.status, text: await response.text(), input: seen }
  }
}
