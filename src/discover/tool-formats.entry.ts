// An entry of its own, since most projects need none of these parsers.
import { parse as parseJsonc } from 'jsonc-parser/lib/esm/main.js'
import { parse as parseYaml } from 'yaml'
import { createRequire } from 'node:module'

export function parseByName(text: string, file: string): unknown {
  if (/\.ya?ml$/.test(file)) return parseYaml(text, { logLevel: 'error' })
  if (!file.endsWith('.toml')) return parseJsonc(text, [], { allowTrailingComma: true })
  return (createRequire(import.meta.url)('smol-toml') as typeof import('smol-toml')).parse(text)
}
