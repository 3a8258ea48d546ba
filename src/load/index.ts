export { describeError } from './failures/describe-error.ts'
export { requireEntry } from '../base/entries.ts'
export { isFile, isInstalled } from '../base/files/files.ts'
export { callsAny, importedFiles, importsOf } from './resolve/imported-files.ts'
export { interruptAfter } from './interrupt.ts'
export { asLoadError, placeOfError, sourceExcerpt, usersFrames } from './failures/load-error.ts'
export { importSpecModule, loadSpec, pickExport, resolveModule, type LoadedSpec } from './resolve/load-spec.ts'
export { importFile, installLoader, warmLoader, type Exports } from './loader.ts'
export {
  dependenciesOf,
  findPlugins,
  installedPackage,
  packageAt,
  packageOf,
  type Manifest,
  type Package,
} from './resolve/packages.ts'
export { loadedFiles, onFileLoaded } from './hooks/loaded-files.ts'
export { parseSpec, splitFragment, type Spec } from './resolve/spec.ts'
export { readSource, readTextFile } from '../base/files/text-file.ts'
export { onModule } from './hooks/module-observers.ts'
export { configureLoader, provideModule, type Compiler, type Toolchain } from './settings.ts'
export { TYPESCRIPT_EXTENSIONS, layoutOf, sourceStems, type Layout } from './resolve/builds.ts'
export { staleBuilds } from './resolve/stale-builds.ts'
