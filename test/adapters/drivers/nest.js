import { spell } from '../support/app-spec.js'
import { hasNoTwins } from './fastify.js'

const ACTIONS = {
  throw: () => `throw new Error('broken on purpose')`,
  echo: () =>
    `return { url: request.originalUrl ?? request.url, address: request.ip, body: request.raw ? (request.body ?? '') : await text(request) }`,
  stream: () => `return new StreamableFile(Readable.from(['one\\n', 'two\\n']))`,
  answer: name => `return { view: '${name}', ran: request.ran ?? [], params: request.params }`,
}
const DECORATORS = {
  GET: 'Get',
  POST: 'Post',
  PUT: 'Put',
  PATCH: 'Patch',
  DELETE: 'Delete',
  HEAD: 'Head',
  OPTIONS: 'Options',
  ALL: 'All',
}
const TSCONFIG = { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } }

const guard = name =>
  `class ${name} { canActivate(context) { return (context.switchToHttp().getRequest().ran ??= []).push('${name}') > 0 } }`

const PACKAGES = { 9: 'test/full/nest-9', 10: 'older', 11: 'current', 12: 'newest' }

function driver(version, platform, type = 'module') {
  const isExpress = platform === 'Express'
  const pattern = path => spell(path, name => (isExpress && version > 10 ? `*${name}` : '*'))

  /** A controller for each route keeps them in the order written. Middleware are guards, and a group is a prefix. */
  function controllers(items, prefix, inherited, found) {
    const guards = [...inherited]
    for (const item of items) {
      if (item.type === 'group') controllers(item.items, [...prefix, ...item.prefix], guards, found)
      else if (item.type === 'middleware') {
        guards.push(item.name)
        found.lines.push(guard(item.name))
      } else {
        found.names.push(`Of_${item.name}`)
        found.lines.push(
          ...item.middleware.map(guard),
          `@Controller('${pattern(prefix)}')`,
          ...guards.toReversed().map(name => `@UseGuards(${name}) // ${name}`),
          `class Of_${item.name} {`,
          `  @${DECORATORS[item.method]}('${pattern(item.path)}') @HttpCode(200) @UseGuards(${item.middleware.join(', ')}) // ${item.name}`,
          `  async ${item.name}(@Req() request) { ${ACTIONS[item.does ?? 'answer'](item.name)} }`,
          '}',
        )
      }
    }
    return found
  }

  function source(items) {
    const { lines, names } = controllers(items, [], [], { lines: [], names: [] })
    return [
      `import { Readable } from 'node:stream'`,
      `import { text } from 'node:stream/consumers'`,
      `import { ${Object.values(DECORATORS).join(', ')}, Controller, HttpCode, Module, Req, StreamableFile, UseGuards } from '@nestjs/common'`,
      `import { NestFactory } from '@nestjs/core'`,
      `import { ${platform}Adapter } from '@nestjs/platform-${platform.toLowerCase()}'`,
      ...lines,
      `@Module({ controllers: [${names.join(', ')}] }) class AppModule {}`,
      'async function main() {',
      `const app = await NestFactory.create(AppModule, new ${platform}Adapter(), { logger: false, bodyParser: false })`,
      isExpress
        ? ''
        : `app.getHttpAdapter().getInstance().addContentTypeParser('*', { parseAs: 'string' }, async (_, body) => body)`,
      `await app.listen(process.env.PORT ?? 0, '127.0.0.1')`,
      '}',
      'main()',
    ]
  }

  return {
    name: `NestJS ${version} on ${platform}${type === 'commonjs' ? ', as CommonJS' : ''}`,
    packages: PACKAGES[version],
    entry: 'main.ts',
    pattern,
    firstMatchWins: isExpress,
    viewName: name => `Of_${name}.${name}`,
    accepts: isExpress ? undefined : hasNoTwins,
    files: items => ({
      'main.ts': source(items).join('\n'),
      'tsconfig.json': TSCONFIG,
      'package.json': { name: 'shop', type },
    }),
  }
}

const onBoth = (version, type) => [driver(version, 'Express', type), driver(version, 'Fastify', type)]

export default [...onBoth(10), ...onBoth(11), driver(12, 'Express', 'commonjs')]
export const more = [driver(12, 'Fastify', 'commonjs'), ...onBoth(12), ...onBoth(9, 'commonjs')]
