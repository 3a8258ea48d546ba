// Builds the app around an exported plugin, as `fastify start` would.
import { createRequire } from 'node:module'
import { parseArgs } from 'node:util'
import { LoadError } from '../../base/index.ts'
import { packageOf } from '../../load/index.ts'
import type { PluginEntry } from '../../model/index.ts'
import type { Fastify } from './internals.ts'

const START_FLAGS = {
  prefix: { type: 'string', short: 'x' },
  'log-level': { type: 'string', short: 'l' },
  'body-limit': { type: 'string' },
  'plugin-timeout': { type: 'string', short: 'T' },
  'trust-proxy-enabled': { type: 'boolean' },
} as const

/** A flag of the project's own `fastify start` script, or the environment variable that stands for it. */
function startFlags(file: string): (name: keyof typeof START_FLAGS) => string | undefined {
  const scripts = (packageOf(file)?.manifest.scripts ?? {}) as Record<string, string>
  const command = [scripts['start'], scripts['dev'], ...Object.values(scripts)]
    .map(script => /\bfastify start\b([^&|;]*)/.exec(String(script))?.[1])
    .find(words => words !== undefined)
  const args = command?.replace(/["']/g, '').trim().split(/\s+/) ?? []
  const { values } = parseArgs({ args, options: START_FLAGS, strict: false })
  return name => values[name]?.toString() ?? process.env[`FASTIFY_${name.toUpperCase().replaceAll('-', '_')}`]
}

function loadFastify(file: string): (options: object) => Fastify {
  const require = createRequire(file)
  const places = [
    () => require.resolve('fastify'),
    () => createRequire(require.resolve('fastify-cli')).resolve('fastify'),
  ]
  for (const place of places) {
    let found: string
    try {
      found = place()
    } catch {
      continue
    }
    return require(found)
  }
  throw new LoadError('this is a Fastify plugin, but the package "fastify" is not installed.', {
    place: { file },
    remedy: 'Install it with "npm install fastify", or say what the export is with --kind factory or --kind listener.',
  })
}

export function appAround(plugin: Function, { file, exports, settings }: PluginEntry, isServed: boolean): Fastify {
  const options = (exports['options'] ?? (plugin as { options?: unknown }).options ?? {}) as Record<string, unknown>
  const flag = startFlags(file)
  const [bodyLimit, pluginTimeout, prefix] = [flag('body-limit'), flag('plugin-timeout'), flag('prefix')]
  // Loading the logger takes longer than listing the routes, so only a server has one unasked.
  const level = isServed ? (flag('log-level') ?? 'fatal') : process.env['FASTIFY_LOG_LEVEL']
  const app = loadFastify(file)({
    ...(level && !options['loggerInstance'] && { logger: { level } }),
    ...(bodyLimit && { bodyLimit: Number(bodyLimit) }),
    ...(pluginTimeout && { pluginTimeout: Number(pluginTimeout) }),
    ...(flag('trust-proxy-enabled') === 'true' && { trustProxy: true }),
    ...options,
  })
  app.register(plugin, { ...options, ...(prefix && { prefix }), ...settings })
  return app
}
