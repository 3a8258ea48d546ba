// What a file's source shows of its being a server. None of it is proof.
import { callsAny, importedFiles, importsOf } from '../load/index.ts'

export const FRAMEWORK = /^(?:express|fastify|fastify-cli|hono|koa|@nestjs\/core|pyramidion)$/

export const callsListen = (file: string): boolean => callsAny(file, ['listen', 'serve'])

export function usesFramework(entry: string): boolean {
  return [...importedFiles(entry)].some(file =>
    importsOf(file).some(name => FRAMEWORK.test(name) || /^(?:node:)?http[s2]?$/.test(name)),
  )
}
