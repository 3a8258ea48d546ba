import type { Site } from '../../../base/index.ts'

const PACKAGE = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/

/** The installed package that a place is in. */
export function packageAt(site: Site | null | undefined): string | undefined {
  return site ? PACKAGE.exec(site.file)?.[1]?.replace('\\', '/') : undefined
}
