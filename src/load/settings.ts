// How the project's own tools would load its files. Plain data, since other threads and processes get a copy.
import { shared } from '../base/keys.ts'

/** `tsc` sees the whole program, and `tsc-per-file` one file at a time. `node` only strips types. */
export type Compiler = 'tsc' | 'tsc-per-file' | 'esbuild' | 'swc' | 'node'

export interface Toolchain {
  compiler?: Compiler | undefined
  /** In place of the package's `tsconfig.json`. */
  tsconfig?: string | undefined
  /** Laid over those of the tsconfig. */
  compilerOptions?: object | undefined
  /** As given to Node's `--conditions`. */
  conditions?: string[] | undefined
}

export interface LoaderSettings extends Toolchain {
  /** The package of the app. */
  root?: string | undefined
  /** The packages without a `type` in which a TypeScript file's syntax decides its format. */
  formatBySyntax: string[]
  /** ES modules that Node 20 could only `require` as CommonJS. An `import` then gets that same instance. */
  requiredAsCommonJs: string[]
  /** The files that stand for modules of other runtimes. */
  provided: Record<string, string>
}

const state = shared<{ settings: LoaderSettings; announce?: () => void }>('load.settings', () => ({
  settings: { formatBySyntax: [], requiredAsCommonJs: [], provided: {} },
}))

export const { settings } = state

export function configureLoader(changes: Partial<LoaderSettings>): void {
  Object.assign(settings, changes)
  state.announce?.()
}

export function onSettingsChanged(listener: () => void): void {
  state.announce = listener
}

/** From now on this exact specifier leads to that file. */
export function provideModule(specifier: string, file: string): void {
  configureLoader({ provided: { ...settings.provided, [specifier]: file } })
}
