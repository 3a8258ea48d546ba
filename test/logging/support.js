import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setupLogging } from 'pyramidion'
import { project } from '../support/p.js'

/** A deployment file whose root logger writes everything through one handler. */
export const loggingFile = (handler, formatter = {}, more = {}) => ({
  logging: {
    formatters: { main: formatter },
    handlers: { main: { formatter: 'main', ...handler } },
    root: { level: 'DEBUG', handlers: ['main'] },
    ...more,
  },
})

export const toFile = (formatter, more) => loggingFile({ class: 'FileHandler', filename: 'app.log' }, formatter, more)

/** Applies the first of these files in this process. */
export async function configure(files, options) {
  const folder = project(files)
  await setupLogging(join(folder, Object.keys(files)[0]), options)
  return { folder, read: (name = 'app.log') => readFileSync(join(folder, name), 'utf8') }
}
