import { project } from '../../support/p.js'

export { explainer, names, placeOf, summary, traced, verdicts } from '../fastify/support.js'

export const PLATFORMS = (process.env.MORE_DRIVERS ? [12] : [11, 10]).flatMap(version =>
  ['Express', 'Fastify'].map(platform => ({ version, platform })),
)

/** A project whose `main.ts` holds `source`, in which `create(AppModule)` makes the app on the given platform. */
export function nestProject(source, { version = 11, platform = 'Express', files } = {}) {
  const imports = [
    'Body, Catch, Controller, Get, Inject, Injectable, Module, Param, ParseIntPipe, Post, Req, RequestMethod, Scope',
    'UseFilters, UseGuards, UseInterceptors, Version, VersioningType, mixin',
  ]
  const main = `
    import { ${imports.join(', ')} } from '@nestjs/common'
    import { APP_GUARD, NestFactory, RouterModule } from '@nestjs/core'
    import { ${platform}Adapter } from '@nestjs/platform-${platform.toLowerCase()}'
    const create = (root: any): Promise<any> => NestFactory.create(root, new ${platform}Adapter(), { logger: ['error'] })
    const EVERY_PATH = '${version <= 10 ? '*' : '{*path}'}'
    ${source}`
  return project(
    {
      'package.json': { name: 'shop' },
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
      'main.ts': main,
      ...files,
    },
    { packages: { 7: 'test/full/nest-7', 10: 'older', 11: 'current', 12: 'newest' }[version] },
  )
}
