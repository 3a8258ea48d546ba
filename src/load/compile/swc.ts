// swc's native package, without its wrapper `@swc/core`, whose install script some package managers refuse.
import { createRequire } from 'node:module'
import type { Module, Options, Output, ParserConfig } from '@swc/core'
import { LoadError } from '../../base/index.ts'

interface Binding {
  transformSync(source: string, isTree: false, options: Buffer): Output
  parseSync(source: string, options: Buffer, file: string): string
}

const ABIS = ['-gnu', '-musl', '-gnueabihf', '-msvc', '']

function loadBinding(): Binding {
  const failures: NodeJS.ErrnoException[] = []
  for (const abi of ABIS) {
    try {
      return createRequire(import.meta.url)(`@swc/core-${process.platform}-${process.arch}${abi}`) as Binding
    } catch (error) {
      failures.push(error as NodeJS.ErrnoException)
    }
  }
  const remedy = failures.some(({ code }) => code === 'ERR_SWC_NATIVE_CACHE')
    ? 'It unpacks itself on first use: make the home or the temporary folder writable, or name another in SWC_NATIVE_BINDING_CACHE.'
    : `Install pyramidion again on this platform (${process.platform} ${process.arch}), with its optional dependencies.`
  const cause = failures.find(({ code }) => code !== 'MODULE_NOT_FOUND') ?? failures[0]
  throw new LoadError('The TypeScript compiler, swc, could not start.', { remedy, cause })
}

const binding = loadBinding()
const encoded = (options: object): Buffer => Buffer.from(JSON.stringify(options))

export function syntaxOf(file: string): ParserConfig {
  return /\.[cm]?tsx?$/.test(file)
    ? { syntax: 'typescript', tsx: file.endsWith('x'), decorators: true }
    : { syntax: 'ecmascript', jsx: true, decorators: true, exportDefaultFrom: true }
}

export const transform = (source: string, options: Options): Output =>
  binding.transformSync(source, false, encoded(options))

/** Its spans count UTF-8 bytes from 1. */
export function parse(source: string, file: string): Module {
  const syntax = { ...syntaxOf(file), dts: /\.d\.[cm]?ts$/.test(file), target: 'esnext' }
  return (JSON.parse(binding.parseSync(source, encoded(syntax), file)) as { program: Module }).program
}
