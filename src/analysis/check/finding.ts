import { formatPlace } from '../../base/index.ts'
import type { Route } from '../../model/index.ts'

export const RULES = [
  'unreachable',
  'duplicate',
  'no-view',
  'route-mismatch',
  'late-middleware',
  'early-error-handler',
  'debug-in-public',
  'ignored-permission',
  'require',
  'open-route',
  'unused-exception',
  'incomplete',
  'assumed',
] as const

export type Rule = (typeof RULES)[number]

/** The JSON of `p check`. Its fields are public for good. */
export interface Finding {
  rule: Rule
  severity: 'error' | 'warning'
  message: string
  source: string | null
  pattern?: string
  related: { pattern: string; source: string | null }[]
  /** Path and query of a request that shows the fault, with its method and any other headers that it needs. */
  witness?: string
  method?: string
  headers?: Record<string, string>
}

export const locate = (route: Route): { pattern: string; source: string | null } => ({
  pattern: route.pattern,
  source: formatPlace(route.site),
})

export const nameOf = ({ methods, pattern }: Route): string =>
  methods.length === 0 || methods.includes('*') ? pattern : `${methods.join(',')} ${pattern}`
