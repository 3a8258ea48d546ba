// The commands' questions, for a script that holds an env. It is loaded on first use.
/* oxlint-disable no-restricted-imports -- the one way up: an env offers scripts what the commands print */
import type { RouteRow } from '../analysis/rows.ts'
import { probeOf, targetOf } from '../http/client/target.ts'
import { routes } from '../operations/questions/routes.ts'
import { views, type ExplainedRequest } from '../operations/questions/views.ts'
import type { Deployment } from './deployment.ts'
import type { ExplainOptions } from './env.ts'
import { sayOnStderr } from './notices.ts'

export type { ExplainedRequest, RouteRow }

export async function listRoutes(deployment: Deployment, glob: string | undefined): Promise<RouteRow[]> {
  await noticeUnwatched(deployment)
  return asPrinted((await routes({ deployment }, { glob: glob === undefined ? undefined : [glob] })).value)
}

export async function explainUrl(
  deployment: Deployment,
  url: string | URL,
  { method, headers = {} }: ExplainOptions = {},
): Promise<ExplainedRequest> {
  await noticeUnwatched(deployment)
  const pairs = Symbol.iterator in headers ? [...headers] : Object.entries(headers)
  const probe = probeOf(targetOf(String(url), { method, header: pairs.map(pair => pair.join(':')) }))
  return asPrinted((await views({ deployment, notice: sayOnStderr }, { probe })).value)
}

const asked = new WeakSet<Deployment>()

/** Adapters learn some routes only by watching them being added, which leaves each with its line. */
async function noticeUnwatched(deployment: Deployment): Promise<void> {
  if (asked.has(deployment)) return
  asked.add(deployment)
  const wasWatched = (await deployment.model()).routes().some(({ site }) => site !== null)
  if (wasWatched || deployment.doubts.length > 0) return
  sayOnStderr(
    "No route of this app was seen being added, so source lines are missing, and mounted routes may be. Outside Jest, bootstrap(() => import('./app.js')) sees them all.",
  )
}

/** A copy without undefined fields, which the caller may change. */
const asPrinted = <T>(value: T): T => JSON.parse(JSON.stringify(value)) as T
