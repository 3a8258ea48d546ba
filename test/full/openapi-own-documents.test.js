// Where an app makes an OpenAPI document of its own, ours has all that it has.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { project } from '../support/p.js'
import {
  bodyOf,
  requireValidator,
  fieldsOf,
  followed,
  openApiOf,
  operationOf,
  TSCONFIG,
  validatingProject,
} from './validators/support.js'

const SAVE = `import { writeFileSync } from 'node:fs'
const save = document => writeFileSync('own.json', JSON.stringify(document))`

/** The places at which `ours` lacks or contradicts something of `own`, allowing for how 3.0 spells null. */
function losses(own, ours) {
  const lost = []
  const seen = new Set()
  function compare(theirs, mine, place) {
    if (theirs?.$ref) {
      if (seen.has(`${theirs.$ref} ${mine?.$ref}`) && mine?.$ref) return
      seen.add(`${theirs.$ref} ${mine?.$ref}`)
      return compare(followed(own, theirs), followed(ours, mine), place)
    }
    if (theirs?.nullable === true) {
      const { nullable: _, ...rest } = theirs
      const choice = mine?.anyOf?.at(-1).type === 'null' && { ...mine, ...mine.anyOf[0] }
      if (!choice && !mine?.type?.includes('null')) return lost.push(`${place}/nullable`)
      return compare(rest, choice || { ...mine, type: mine.type[0] }, place)
    }
    if (theirs?.allOf?.length === 1 && !mine?.allOf) return compare(theirs.allOf[0], mine, place)
    if (Array.isArray(theirs)) {
      for (const [at, item] of theirs.entries()) {
        const match =
          typeof item !== 'object'
            ? mine?.find(each => each === item)
            : item?.name
              ? mine?.find(each => each.name === item.name)
              : mine?.[at]
        compare(item, match, `${place}/${at}`)
      }
    } else if (typeof theirs === 'object' && theirs !== null) {
      for (const [key, value] of Object.entries(theirs)) compare(value, mine?.[key], `${place}/${key}`)
    } else if (theirs !== '' && theirs !== mine && (theirs !== false || mine))
      lost.push(`${place}: ${theirs} is ${JSON.stringify(mine)}`)
  }
  const { openapi: _, ...all } = own
  compare(all, ours, '')
  return lost
}

async function compared(files) {
  const cwd = validatingProject({ 'tsconfig.json': TSCONFIG, ...files })
  const { document } = await openApiOf(cwd, 'app.ts')
  const own = JSON.parse(readFileSync(join(cwd, 'own.json'), 'utf8'))
  assert.ok(Object.keys(own.paths).length > 0)
  assert.deepEqual(losses(own, document), [])
  return document
}

test('@nestjs/swagger, with class-validator and pipes for what it does not say', async () => {
  const document = await compared({
    'app.ts': `import 'reflect-metadata'
${SAVE}
import { Body, Controller, DefaultValuePipe, Get, Module, Param, ParseIntPipe, Patch, Post, Put, Query, UseGuards, UnauthorizedException, ValidationPipe } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { ApiBearerAuth, ApiBody, ApiExcludeEndpoint, ApiHeader, ApiOperation, ApiParam, ApiProperty, ApiQuery, ApiResponse, ApiTags, DocumentBuilder, OmitType, PartialType, SwaggerModule } from '@nestjs/swagger'
import { Type } from 'class-transformer'
import { IsEmail, IsEnum, IsInt, IsOptional, IsString, Max, MinLength, ValidateIf, ValidateNested } from 'class-validator'
import { z } from 'zod'
enum Size { Small = 's', Large = 'l' }
class Cat {
  @ApiProperty({ description: 'Its <b>name</b>.', example: 'Tom' }) @MinLength(2) name: string
  @ApiProperty({ nullable: true, type: String }) nick: string | null
  @ApiProperty({ enum: Size, enumName: 'Size' }) size: Size
  @ApiProperty({ type: () => Cat, required: false, nullable: true }) mother: Cat
}
class Address { @IsString() city: string }
class Person { @IsEmail() email: string }
class Owner extends Person {
  @ValidateNested({ each: true }) @Type(() => Address) homes: Address[]
  @IsOptional() @IsEnum(Size) size?: Size
  @ValidateIf(owner => owner.size) @MinLength(3) reason: string
}
class OwnerChange extends PartialType(OmitType(Owner, ['homes'])) {}
class Paging { @IsInt() @Max(50) limit: number = 10; @IsOptional() @IsInt() page?: number }
class Checked { constructor(private schema: z.ZodType) {} transform(value: unknown) { return this.schema.parse(value) } }
class Guard { canActivate() { throw new UnauthorizedException() } }
@ApiTags('pets')
@Controller('cats')
class Cats {
  @ApiOperation({ summary: 'Adds a *cat*. Or two', description: 'At length.', operationId: 'addCat', externalDocs: { url: 'https://example.com/' } })
  @ApiBearerAuth() @ApiHeader({ name: 'x-trace' })
  @ApiResponse({ status: 201, type: [Cat], description: 'Made_it.', headers: { location: { schema: { type: 'string' } } } })
  @Post() add(@Body() cat: Cat) {}
  @ApiQuery({ name: 'sort', enum: ['a', 'b'], required: false, explode: false }) @ApiParam({ name: 'id', description: 'Which.', example: 4 })
  @Get(':id') one(@Param('id', ParseIntPipe) id: number, @Query() paging: Paging, @Query('from', new DefaultValuePipe(0), ParseIntPipe) from?: number) {}
  @ApiBody({ description: 'Names.', schema: { type: 'array', items: { type: 'string' } }, examples: { one: { value: ['a'] } } })
  @Put() replace(@Body() names: unknown) {}
  @ApiExcludeEndpoint() @Get('hidden/one') hidden() {}
}
@Controller('owners')
class Owners {
  @UseGuards(Guard) @Post() add(@Body() owner: Owner) {}
  @Patch() change(@Body('owner') change: OwnerChange) {}
  @Put() replace(@Body(new Checked(z.object({ n: z.number() }))) body: unknown) {}
}
@Module({ controllers: [Cats, Owners] })
class Root {}
export async function main() {
  const app = (await NestFactory.create(Root, { logger: false })).setGlobalPrefix('api').useGlobalPipes(new ValidationPipe())
  const config = new DocumentBuilder().setTitle('Cats').setVersion('2.1').addTag('pets', 'Animals.').addBearerAuth().build()
  save(SwaggerModule.createDocument(app, config))
  return app
}`,
  })
  assert.equal(document.paths['/api/cats/hidden/one'], undefined)
  assert.equal(bodyOf(document, 'POST /api/cats').properties.name.minLength, 2)
  assert.deepEqual(fieldsOf(document, 'POST /api/owners').sort(), [
    'body email',
    'body homes?',
    'body reason?',
    'body size?',
  ])
  assert.deepEqual(followed(document, bodyOf(document, 'POST /api/owners').properties.homes.items).required, ['city'])
  assert.deepEqual(operationOf(document, 'POST /api/owners').security, [{ bearer: [] }])
  const change = followed(document, bodyOf(document, 'PATCH /api/owners').properties.owner)
  assert.deepEqual([Object.keys(change.properties).sort(), change.required], [['email', 'reason', 'size'], undefined])
  assert.deepEqual(fieldsOf(document, 'PUT /api/owners'), ['body n'])
  assert.deepEqual(operationOf(document, 'GET /api/cats/{id}').parameters.find(({ name }) => name === 'page').schema, {
    type: 'integer',
  })
  const limit = operationOf(document, 'GET /api/cats/{id}').parameters.find(({ name }) => name === 'limit')
  assert.deepEqual([limit.required, limit.schema], [false, { type: 'integer', maximum: 50, default: 10 }])
})

test('@fastify/swagger, with a type provider', async () => {
  const document = await compared({
    'app.ts': `${SAVE}
import swagger from '@fastify/swagger'
import Fastify from 'fastify'
import { jsonSchemaTransform, serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { z } from 'zod'
export const app = Fastify().setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
const components = { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'x-key' } } }
await app.register(swagger, { openapi: { info: { title: 'Books', version: '3' }, components }, transform: jsonSchemaTransform })
const book = z.object({ title: z.string().min(1).describe('As printed.'), year: z.number().nullable() })
const schema = { operationId: 'saveBook', tags: ['books'], security: [{ key: [] }], 'x-cost': 2, params: z.object({ id: z.string() }), querystring: z.object({ dry: z.stringbool().optional() }), body: book, response: { 200: book } }
app.put('/books/:id', { schema }, () => ({}))
app.addHook('onReady', async () => save(app.swagger()))`,
  })
  assert.deepEqual(fieldsOf(document, 'PUT /books/{id}'), ['path id', 'query dry?', 'body title', 'body year'])
})

test('@hono/zod-openapi', async () => {
  await compared({
    'app.ts': `${SAVE}
import { createRoute, OpenAPIHono, z } from '@hono/zod-openapi'
export const app = new OpenAPIHono()
app.openAPIRegistry.registerComponent('securitySchemes', 'Bearer', { type: 'http', scheme: 'bearer' })
const User = z.object({ name: z.string().openapi({ example: 'Ada' }), age: z.number().nullable() }).openapi('User')
const content = { 'application/json': { schema: User } }
const request = { params: z.object({ id: z.string().min(3) }), body: { content, required: true, description: 'Who.' } }
const users = new OpenAPIHono().openapi(createRoute({ method: 'put', path: '/{id}', operationId: 'saveUser', security: [{ Bearer: [] }], request, responses: { 200: { description: 'Saved.', content } } }), c => c.json({}))
app.route('/users', users)
const config = { openapi: '3.1.0', info: { title: 'People', version: '7' } }
app.doc31('/doc', config)
save(app.getOpenAPI31Document(config))`,
  })
})

test("@fastify/swagger's Swagger 2 is rewritten as OpenAPI 3.1", async () => {
  const cwd = validatingProject({
    'app.js': `import swagger from '@fastify/swagger'
import Fastify from 'fastify'
import { Type } from 'typebox'
export const app = Fastify()
await app.register(swagger, { swagger: { basePath: '/api', securityDefinitions: { login: { type: 'basic' } } } })
app.addSchema(Type.Object({ name: Type.Union([Type.String(), Type.Null()]) }, { $id: 'User' }))
const querystring = Type.Object({ page: Type.Optional(Type.Integer({ minimum: 1 })) })
app.post('/api/users', { schema: { security: [{ login: [] }], querystring, body: Type.Ref('User'), response: { 200: Type.Ref('User') } } }, () => '')`,
  })
  const { document } = await openApiOf(cwd, 'app.js')
  const { parameters, responses } = operationOf(document, 'POST /api/users')
  assert.deepEqual(
    [parameters[0].schema, fieldsOf(document, 'POST /api/users')],
    [{ type: 'integer', minimum: 1 }, ['query page?', 'body name']],
  )
  assert.deepEqual(followed(document, responses[200].content['application/json'].schema).required, ['name'])
  assert.deepEqual(document.components.securitySchemes, { login: { type: 'http', scheme: 'basic' } })
})

test("Nest 12's @Body({ schema })", async () => {
  const app = `import 'reflect-metadata'
import { Body, Controller, Module, Post, Query } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { z } from ${JSON.stringify(requireValidator.resolve('zod'))}
@Controller()
class Cats {
  @Post('cats') add(@Body({ schema: z.object({ name: z.string() }) }) cat: unknown, @Query('n', { schema: z.coerce.number() }) n: number, @Query('m', { schema: z.string().optional() }) m: string) {}
}
@Module({ controllers: [Cats] })
class Root {}
export const main = () => NestFactory.create(Root, { logger: false })`
  const { document } = await openApiOf(
    project({ 'tsconfig.json': TSCONFIG, 'app.ts': app }, { packages: 'newest' }),
    'app.ts',
  )
  assert.deepEqual(fieldsOf(document, 'POST /cats'), ['query n', 'query m?', 'body name'])
})

test("Fastify's own schemas: media types, anchors, ids, versions and older keywords", async () => {
  const cwd = validatingProject({
    'app.js': `import Fastify from 'fastify'
export const app = Fastify({ ajv: { customOptions: { strict: false } } })
app.addSchema({ $id: 'defs', definitions: { address: { $id: '#addr', type: 'object', properties: { city: { type: 'string' } } } } })
const properties = { home: { $ref: 'defs#addr' }, pair: { type: 'array', items: [{ type: 'string' }], additionalItems: false }, page: { type: 'integer', default: 1 } }
app.post('/a', { schema: { operationId: 'makeA', body: { type: 'object', properties, required: ['page'], dependencies: { home: ['pair'] } } } }, () => '')
app.post('/csv', { schema: { body: { content: { 'text/csv': { schema: { type: 'string' } } } }, response: { 200: { content: { 'text/csv': { schema: { type: 'string' } } } } } } }, () => '')
for (const [version, name] of [['1.0.0', 'old'], ['2.0.0', 'new']])
  app.post('/v', { constraints: { version }, schema: { body: { type: 'object', properties: { [name]: {} } } } }, () => '')`,
  })
  const { document } = await openApiOf(cwd, 'app.js')
  const { properties, dependentRequired, required } = bodyOf(document, 'POST /a')
  assert.deepEqual(followed(document, properties.home).properties, { city: { type: 'string' } })
  assert.deepEqual(properties.pair, { type: 'array', prefixItems: [{ type: 'string' }], items: false })
  assert.deepEqual(
    [dependentRequired, required, operationOf(document, 'POST /a').operationId],
    [{ home: ['pair'] }, undefined, 'makeA'],
  )
  const { requestBody, responses } = operationOf(document, 'POST /csv')
  assert.deepEqual(
    [requestBody, responses[200]].map(({ content }) => Object.keys(content)),
    [['text/csv'], ['text/csv']],
  )
  assert.deepEqual(
    bodyOf(document, 'POST /v')
      .anyOf.map(each => Object.keys(each.properties))
      .sort(),
    [['new'], ['old']],
  )
  assert.deepEqual(fieldsOf(document, 'POST /v'), ['header accept-version'])
})
