// Globals as they were when this package was imported. Tests mock them for the app, and a request to it must still get through.
export const realFetch: typeof fetch = globalThis.fetch
export const realSetImmediate: typeof setImmediate = globalThis.setImmediate
