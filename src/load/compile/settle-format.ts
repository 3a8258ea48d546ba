import { packageOf } from '../resolve/packages.ts'
import { projectFile } from '../resolve/resolve.ts'
import { configureLoader, settings } from '../settings.ts'
import { shapeOf } from './compile.ts'
import { isCompiled } from './compiled-files.ts'
import { tsconfigOf } from './tsconfig.ts'

/**
 * TypeScript in a package without a `type` is CommonJS to most runners, and goes by its syntax under Node's own. Where
 * nothing says which is meant, an entry that leads to a file which cannot be CommonJS settles it for the package.
 */
export function settleFormat(entry: string): void {
  const project = packageOf(entry)
  const root = project?.root ?? ''
  if (!/\.tsx?$/.test(entry) || project?.manifest.type || settings.formatBySyntax.includes(root)) return
  if (settings.compiler === 'node' || /^(?:commonjs|node)/i.test(tsconfigOf(entry).options.module ?? '')) return
  const files = new Set([entry])
  for (const file of files) {
    const { needsModule, imports } = shapeOf(file)
    if (needsModule) return configureLoader({ formatBySyntax: [...settings.formatBySyntax, root] })
    for (const found of imports.map(specifier => projectFile(specifier, file)))
      if (found && isCompiled(found) && !found.endsWith('.mts') && packageOf(found) === project) files.add(found)
  }
}
