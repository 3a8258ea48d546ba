import { findFaults, type Finding } from '../../analysis/check/index.ts'
import { unknownNames } from '../../analysis/select-routes.ts'
import { checkOptions, type CheckFlags } from './check-options.ts'
import type { Asked } from './index.ts'

export interface CheckAnswer {
  value: Finding[]
  routeCount: number
  /** Rows that stand for routes which cannot be listed. */
  opaqueCount: number
}

export async function check(asked: Asked, flags: CheckFlags): Promise<CheckAnswer> {
  const model = await asked.deployment.model()
  const routes = model.routes()
  const options = checkOptions(asked.deployment, flags)
  for (const text of unknownNames(options.require, routes)) asked.notice(text)
  const choseOffline = asked.options.services === 'offline'
  return {
    value: await findFaults(model, { ...options, doubts: asked.doubts(), choseOffline }),
    routeCount: routes.length,
    opaqueCount: routes.filter(({ opaque, origin }) => opaque && origin !== 'static').length,
  }
}
