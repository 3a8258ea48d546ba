// The OpenAPI documents that the app makes with @nestjs/swagger, or would make.
import type { OpenApiDocument } from '../../model/operation-schema.ts'
import { intercept } from '../../process/patch.ts'
import type { NestApp } from './internals.ts'

type Given = OpenApiDocument | (() => OpenApiDocument)

interface SwaggerModule {
  createDocument(app: NestApp, config: object, options?: object): OpenApiDocument
}

export interface Documents {
  /** Those that the app itself makes. */
  own: OpenApiDocument[]
  /** What its decorators say, for the routes that those leave out. */
  implied: OpenApiDocument[]
}

let swagger: SwaggerModule | undefined
/** By the app's container, since Nest hands out each app behind a proxy. */
const given = new WeakMap<object, Given[]>()
const made = new WeakMap<object, Documents>()

function record(app: unknown, document: Given): void {
  const { container } = Object(app) as Partial<NestApp>
  // What is served comes later than what it was made from, and may have been changed since.
  if (container) given.set(container, [document, ...(given.get(container) ?? [])])
}

export function watchSwagger(exports: { SwaggerModule?: SwaggerModule }): void {
  swagger = exports.SwaggerModule
  if (!swagger) return
  intercept(swagger, 'createDocument', ({ args: [app], proceed }) => {
    const document = proceed()
    record(app, document)
    return document
  })
  intercept(swagger, 'setup', ({ args: [, app, document], proceed }) => {
    record(app, document)
    return proceed()
  })
}

function attempt(document: Given | undefined): OpenApiDocument[] {
  try {
    const result = typeof document === 'function' ? document() : document
    return result?.paths ? [result] : []
  } catch {
    // The app's own page fails in the same way, and the decorators can still be read one by one.
    return []
  }
}

export function documentsOf(app: NestApp): Documents {
  let documents = made.get(app.container)
  if (!documents) {
    const own = [...new Set(given.get(app.container))].flatMap(attempt)
    const module = swagger
    documents = { own, implied: attempt(module && (() => module.createDocument(app, {}))) }
    made.set(app.container, documents)
  }
  return documents
}
