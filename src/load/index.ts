export { describeError } from './describe-error.ts'
export { requireEntry } from './entries.ts'
export { isFile, isInstalled } from './files.ts'
export { importedFiles } from './imported-files.ts'
export { interruptAfter } from './interrupt.ts'
export { asLoadError, placeOfError, sourceExcerpt, usersFrames } from './load-error.ts'
export { importSpecModule, loadSpec, pickExport, resolveModule, type LoadedSpec } from './load-spec.ts'
export { importFile, installLoader, warmLoader, type Exports } from './loader.ts'
export {
  dependenciesOf,
  findPlugins,
  installedPackage,
  packageAt,
  packageOf,
  type Manifest,
  type Package,
} from './packages.ts'
export { loadedFiles, onFileLoaded } from './reports.ts'
export { parseSpec, splitFragment, type Spec } from './spec.ts'
export { readSource, readTextFile } from './text-file.ts'
export { onModule } from './watchers.ts'
