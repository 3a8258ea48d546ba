import type { TracedStep } from '../../trace/trace.ts'
import { formatPlace, messageOf } from '../../base/index.ts'
import type { Output } from '../command.ts'
import { formatTable, type Column } from './table.ts'

const COLUMNS: Column[] = [
  { title: 'Own time' },
  { title: 'Kind' },
  { title: 'Name', style: 'cyan' },
  { title: 'Source', style: 'dim' },
  { title: 'Outcome' },
]

export function formatTrace(steps: TracedStep[], out: Output): string {
  if (steps.length === 0) return "None of the app's own functions ran.\n"
  const rows = steps.map((step, index) => {
    // An error is thrown once; the steps around that one only let it through.
    const wrapped = steps[index + 1]
    const letThrough =
      wrapped !== undefined &&
      wrapped.depth > step.depth &&
      steps.slice(index + 1).some(inner => inner.outcome === 'threw' && inner.error === step.error)
    const outcome =
      step.outcome === 'threw' && !letThrough
        ? `threw ${errorText(step.error)}`
        : step.outcome === 'answered'
          ? 'answered'
          : ''
    return [
      `${step.milliseconds.toFixed(2)} ms`.padStart(9),
      step.kind,
      step.name,
      formatPlace(step.site) ?? '',
      outcome,
    ]
  })
  return formatTable(COLUMNS, rows, out)
}

function errorText(error: unknown): string {
  if (!(error instanceof Error)) return messageOf(error).split('\n')[0]!
  // Subclasses often leave `name` as it is, and an HTTP exception may have only its status to say.
  const name = error.name === 'Error' ? error.constructor.name || error.name : error.name
  const detail = error.message.split('\n')[0] || (error as { status?: unknown }).status
  return detail ? `${name}: ${String(detail)}` : name
}
