import { isForeignFile } from './call-site.ts'

const LOCATION = /^\s+at (?:.*? \(|async )?(.+?):\d+:\d+\)?$/
/** The app may have a copy of this package beside the one that runs here. */
const INSTALLED_COPY = /[\\/]node_modules[\\/]pyramidion[\\/]dist[\\/]/

function ownerOf(frame: string): 'us' | 'node' | 'others' {
  const file = LOCATION.exec(frame)?.[1]
  if (file === undefined || file.startsWith('node:')) return 'node'
  return isForeignFile(file) && !INSTALLED_COPY.test(file) ? 'others' : 'us'
}

/** The lines of a stack, less our frames that only led to the app's code. Those in which the error arose stay. */
export function withoutOurCallers(frames: string[]): string[] {
  const owners = frames.map(ownerOf)
  const innermost = owners.indexOf('others')
  return innermost === -1 ? frames : frames.filter((_, index) => index < innermost || owners[index] !== 'us')
}
