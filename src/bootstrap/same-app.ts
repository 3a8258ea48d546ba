import { isSameApp, outlineOf, type Outline } from '../adapters/observing/outline.ts'
import type { Deployment, MountedApp } from './deployment.ts'

export type { Outline }
export type { LogLine, LoggedRequest } from '../adapters/observing/request-log.entry.ts'

/** Tells whether the app that served a URL in another process is the one that this deployment has there. */
export function appMatcher(deployment: Deployment): (url: URL, served: Outline | undefined) => boolean {
  const known = new Map<MountedApp['hosted'], Map<Outline | undefined, boolean>>()
  return (url, served) => {
    const { hosted } = deployment.appAt(url) ?? deployment.firstApp
    const answers = known.get(hosted) ?? new Map<Outline | undefined, boolean>()
    if (!answers.has(served)) answers.set(served, isSameApp(outlineOf(hosted.app), served))
    known.set(hosted, answers)
    return answers.get(served)!
  }
}
