/** The source of an app of ours, whose factory runs `body` with `config` and `settings`. */
export const ourApp = (body, imports = '') => `import { Configurator, HttpFound, HttpResponse, not } from 'pyramidion'
${imports}
export function main(settings) {
  const config = new Configurator({ settings })
  ${body}
  return config.makeApp()
}
`

/** The source of an Express entry that runs `body` with `app`, and listens. */
export const expressApp = body => `import express from 'express'
const app = express()
${body}
app.listen(3000)
`
