import type { Registry } from '../registry.ts'
import { guardFor, type Guard } from '../security/index.ts'
import type { ViewEntry } from './types.ts'

export function guardOf(registry: Registry, { options, isExceptionView, label }: ViewEntry): Guard {
  return guardFor(registry, {
    permission: options.permission,
    requireCsrf: options.requireCsrf,
    isExceptionView,
    viewName: label,
  })
}
