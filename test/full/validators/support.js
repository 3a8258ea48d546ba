import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { Validator } from '@seriousme/openapi-schema-validator'
import { p, project, repo } from '../../support/p.js'

export const requireValidator = createRequire(join(repo, 'test/full/validators/'))

export const TSCONFIG = {
  compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true, useDefineForClassFields: false },
}

export const validatingProject = files => project(files, { packages: 'test/full/validators' })

/** What `p describe -f openapi` gives for an app, which must be a valid document. */
export async function openApiOf(cwd, entry) {
  const { status, stdout, stderr } = await p(['describe', entry, '-f', 'openapi'], { cwd })
  assert.equal(status, 0, stderr)
  const { valid, errors } = await new Validator().validate(JSON.parse(stdout))
  assert.ok(valid, JSON.stringify(errors))
  return { document: JSON.parse(stdout), stderr }
}

export function operationOf(document, name) {
  const [method, path] = name.split(' ')
  return document.paths[path]?.[method.toLowerCase()] ?? assert.fail(`There is no ${name}.`)
}

export const followed = (document, schema) =>
  schema?.$ref ? followed(document, document.components.schemas[schema.$ref.split('/').at(-1)]) : schema

export const bodyOf = (document, name) =>
  followed(document, Object.values(operationOf(document, name).requestBody?.content ?? {})[0]?.schema)

/** An operation's parameters and the fields of its body, as `query page?`. */
export function fieldsOf(document, name) {
  const { properties = {}, required = [] } = bodyOf(document, name) ?? {}
  return [
    ...(operationOf(document, name).parameters ?? []).map(each => `${each.in} ${each.name}${each.required ? '' : '?'}`),
    ...Object.keys(properties).map(key => `body ${key}${required.includes(key) ? '' : '?'}`),
  ]
}
