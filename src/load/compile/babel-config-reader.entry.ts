// An entry of its own, so that the parser loads synchronously, and only for a project that needs it.
import { parse } from 'jsonc-parser/lib/esm/main.js'
import type { BabelConfig } from './babel-config.ts'

export const parseBabelConfig = (text: string): BabelConfig | undefined => parse(text, [], { allowTrailingComma: true })
