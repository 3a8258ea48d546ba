import { timeInCalls, type CallRow, type TraceReport } from '../../trace/report.ts'
import type { Output } from '../command.ts'
import { formatTable, type Column } from './table.ts'

const COLUMNS: Column[] = [
  { title: 'Own time' },
  { title: 'Kind' },
  { title: 'Name', style: 'cyan' },
  { title: 'Source', style: 'dim' },
  { title: 'Outcome' },
]
const KIND_NAMES = { sql: 'SQL', mongodb: 'MongoDB', redis: 'Redis', http: 'HTTP' }
/** A longer statement would push every other row's source out of sight. */
const WIDEST_CALL = 100

const timeCell = (ms: number): string => `${ms.toFixed(2)} ms`.padStart(10)

/** The columns of a SELECT say least about it, so they go first. */
function shorten(text: string): string {
  if (text.length <= WIDEST_CALL) return text
  const brief = text.replace(/^(select (?:distinct )?).{20,}?( from )/i, '$1…$2')
  return brief.length <= WIDEST_CALL ? brief : `${brief.slice(0, 55)}…${brief.slice(56 - WIDEST_CALL)}`
}

/** A step's calls, with those of a loop folded into the first of them. */
function callRows(calls: CallRow[], { repeated }: TraceReport, isWhole: boolean): string[][] {
  const groups = new Map<unknown, CallRow[]>()
  for (const call of calls) {
    const key = call.repeat === undefined || isWhole ? call : `${call.repeat} ${call.source}`
    if (groups.has(key)) groups.get(key)!.push(call)
    else groups.set(key, [call])
  }
  return [...groups.values()].map(group => {
    const { kind, text, source, repeat } = group[0]!
    const failed = group.find(call => call.error)
    const outcome = [
      group.length > 1 && `${group.length} times`,
      failed && `failed: ${failed.error}`,
      group.some(call => call.unfinished) && 'still running',
    ]
    const shown = group.length > 1 ? repeated[repeat!]!.text : text
    return [
      timeCell(group.reduce((sum, call) => sum + call.ms, 0)),
      `  ${kind}`,
      isWhole ? shown : shorten(shown),
      source ?? '',
      outcome.filter(Boolean).join(', '),
    ]
  })
}

function formatTotal({ calls, callsLeftOut }: TraceReport, ms: number): string {
  const counts = Object.entries(KIND_NAMES).flatMap(([kind, name]) => {
    const count = calls.filter(call => call.kind === kind).length
    return count > 0 ? `${count} ${name}` : []
  })
  const total = `Total: ${ms.toFixed(2)} ms`
  if (calls.length === 0) return `${total}.`
  const more = callsLeftOut ? ` ${callsLeftOut} later calls were not kept.` : ''
  const number = calls.length === 1 ? '1 call' : `${calls.length} calls`
  return `${total}, of which ${timeInCalls(calls).toFixed(2)} ms in ${number} (${counts.join(', ')}).${more}`
}

/** `isWhole` shows every call, and all of its text. */
export function formatTrace(report: TraceReport, ms: number, out: Output, isWhole = false): string {
  const { steps, calls } = report
  if (steps.length === 0 && calls.length === 0) return "None of the app's own functions ran.\n"
  const callsOf = (step: number): string[][] =>
    callRows(
      calls.filter(call => call.step === step),
      report,
      isWhole,
    )
  const rows = steps.flatMap(({ ms: own, kind, name, source, outcome, error }, index) => [
    [timeCell(own), kind, name, source ?? '', error ? `threw ${error}` : outcome === 'answered' ? outcome : ''],
    ...callsOf(index),
  ])
  return `${formatTable(COLUMNS, [...callsOf(-1), ...rows], out)}${out.wrap(formatTotal(report, ms))}\n`
}
