// The web frameworks whose routes no adapter reads, so that a message can name them.

/** By the package that gives each away. One that is built on another comes before it. */
const NAMES: Record<string, string> = {
  next: 'Next.js',
  nuxt: 'Nuxt',
  '@sveltejs/kit': 'SvelteKit',
  '@remix-run/node': 'Remix',
  '@react-router/node': 'React Router',
  '@tanstack/react-start': 'TanStack Start',
  '@solidjs/start': 'SolidStart',
  astro: 'Astro',
  '@adonisjs/core': 'AdonisJS',
  '@adonisjs/framework': 'AdonisJS',
  nitropack: 'Nitro',
  nitro: 'Nitro',
  h3: 'h3',
  '@hapi/hapi': 'hapi',
  hapi: 'hapi',
  elysia: 'Elysia',
  restify: 'restify',
  '@strapi/strapi': 'Strapi',
  sails: 'Sails',
  egg: 'Egg',
  '@loopback/rest': 'LoopBack',
  'moleculer-web': 'Moleculer',
  '@tinyhttp/app': 'tinyhttp',
  polka: 'Polka',
  restana: 'restana',
  'hyper-express': 'HyperExpress',
  'itty-router': 'itty-router',
  micro: 'micro',
  connect: 'Connect',
}

export const OTHER_FRAMEWORK_PACKAGES = Object.keys(NAMES)

/** The name of the first such framework among these packages. */
export function otherFrameworkIn(packages: Record<string, unknown>): string | undefined {
  const found = OTHER_FRAMEWORK_PACKAGES.find(name => Object.hasOwn(packages, name))
  return found && NAMES[found]
}

/** For a project in which no app could be loaded. */
export function unreadFramework(name: string): string {
  return (
    `This project uses ${name}, whose routes p does not read. ` +
    'p request, serve, shell and run work on a file that starts its Node server, or exports a listener or { fetch }.'
  )
}
