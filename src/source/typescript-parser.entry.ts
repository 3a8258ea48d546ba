// Loaded only for a file that is not plain JavaScript.
export { tsPlugin } from '@sveltejs/acorn-typescript'
