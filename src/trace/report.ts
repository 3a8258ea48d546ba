// A request's trace as plain JSON. The fields are public for good.
import { formatPlace, messageOf } from '../base/index.ts'
import type { CallKind } from '../base/work-scope.ts'
import type { RequestTrace, TracedStep } from './trace.ts'

/** So many calls of one shape are taken for a loop. */
const REPEATED_FROM = 5

export interface StepRow {
  name: string
  kind: string
  path: string | null
  source: string | null
  /** Its own time, without that of the steps that it wraps. */
  ms: number
  outcome: string | null
  /** What it threw. A step that only lets an error through has none. */
  error?: string
  /** Milliseconds into the request. */
  start: number
  end: number
  depth: number
}

export interface CallRow {
  kind: CallKind
  text: string
  ms: number
  source: string | null
  step: number
  start: number
  error?: string
  /** It was still running when the response ended, so `ms` is the time until then. */
  unfinished?: true
  /** Its index in `repeated`. */
  repeat?: number
}

export interface RepeatedRow {
  text: string
  count: number
  source: string | null
  ms: number
}

export interface TraceReport {
  steps: StepRow[]
  calls: CallRow[]
  repeated: RepeatedRow[]
  callsLeftOut?: number
}

export interface ReportOptions {
  /** Shows bound values. */
  verbose?: boolean | undefined
  /** Takes the secrets out of a call's text, or an error's. */
  mask(text: string, kind?: CallKind): string
}

export const rounded = (milliseconds: number): number => Math.round(milliseconds * 100) / 100

export function errorText(error: unknown): string {
  if (!(error instanceof Error)) return messageOf(error).split('\n')[0]!
  // Subclasses often leave `name` as it is, and an HTTP exception may have only its status to say.
  const name = /^error$/i.test(error.name) ? error.constructor.name || error.name : error.name
  const { status, code } = error as { status?: unknown; code?: unknown }
  const detail = String(error.message).trim().split('\n')[0] || status || code
  return detail ? `${name}: ${String(detail)}` : name
}

/** An error is thrown once; the steps around that one only let it through. */
export function threwItself(steps: TracedStep[], index: number): boolean {
  const { outcome, depth, error } = steps[index]!
  if (outcome !== 'threw') return false
  const wraps = (steps[index + 1]?.depth ?? 0) > depth
  return !wraps || !steps.slice(index + 1).some(inner => inner.outcome === 'threw' && inner.error === error)
}

function commonest<T>(values: T[]): T {
  const counts = new Map<T, number>()
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1)
  return [...counts].reduce((best, each) => (each[1] > best[1] ? each : best))[0]
}

export function reportOf(trace: RequestTrace, { verbose, mask }: ReportOptions): TraceReport {
  const since = (time: number): number => rounded(time - trace.started)
  const steps = trace.steps.map((step, index): StepRow => ({
    name: step.name,
    kind: step.kind,
    path: step.path,
    source: formatPlace(step.site),
    ms: rounded(step.milliseconds),
    outcome: step.outcome ?? null,
    ...(threwItself(trace.steps, index) && { error: mask(errorText(step.error)) }),
    start: since(step.started),
    end: since(step.ended),
    depth: step.depth,
  }))
  const byShape = new Map<string, CallRow[]>()
  const calls = trace.calls.map(({ call, step }) => {
    const { text, withValues, shape } = call.describe()
    const row: CallRow = {
      kind: call.kind,
      text: mask(verbose ? withValues : text, call.kind),
      ms: rounded(Math.max(0, (call.ended ?? trace.ended ?? performance.now()) - call.started)),
      source: formatPlace(call.site()),
      step,
      start: since(call.started),
      ...(call.error !== undefined && { error: mask(errorText(call.error)) }),
      ...(call.ended === undefined && { unfinished: true }),
    }
    if (byShape.has(shape)) byShape.get(shape)!.push(row)
    else byShape.set(shape, [row])
    return row
  })
  const repeated = [...byShape]
    .filter(([, rows]) => rows.length >= REPEATED_FROM)
    .map(([shape, rows], index): RepeatedRow => {
      for (const row of rows) row.repeat = index
      const { text, kind } = rows[0]!
      return {
        text: rows.every(row => row.text === text) ? text : mask(shape, kind),
        count: rows.length,
        source: commonest(rows.map(row => row.source)),
        ms: rounded(rows.reduce((sum, row) => sum + row.ms, 0)),
      }
    })
  return { steps, calls, repeated, ...(trace.callsLeftOut > 0 && { callsLeftOut: trace.callsLeftOut }) }
}

/** The time during which at least one of the calls was running. */
export function timeInCalls(calls: CallRow[]): number {
  let [total, reached] = [0, 0]
  for (const { start, ms } of calls.toSorted((a, b) => a.start - b.start)) {
    total += Math.max(0, start + ms - Math.max(start, reached))
    reached = Math.max(reached, start + ms)
  }
  return rounded(total)
}
