export interface Fetchable {
  fetch(request: Request): Response | Promise<Response>
}

/** An env, one of our apps and a Hono app answer by themselves. Any other app is served in memory. */
export async function fetchableOf(given: object): Promise<Fetchable> {
  const app: unknown = await given
  if ('fetch' in Object(app) && typeof (app as Fetchable).fetch === 'function') return app as Fetchable
  // oxlint-disable-next-line no-restricted-imports -- only the adapters know other frameworks' apps
  return (await import('../../bootstrap/given/serve-in-memory.ts')).serveInMemory(app)
}
