// An entry of its own, so that it can be loaded synchronously and only when something is to be parsed.
export { Parser } from 'acorn'
