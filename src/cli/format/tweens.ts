import type { LayerRow } from '../../analysis/rows.ts'
import type { TweensAnswer } from '../../operations/questions/tweens.ts'
import type { Output } from '../command.ts'
import { formatTable, type Column } from './table.ts'

const COLUMNS: Column[] = [
  { title: 'Position' },
  { title: 'Name', style: 'cyan' },
  { title: 'Kind' },
  { title: 'Path' },
  { title: 'Source', style: 'dim' },
]

export const kindText = ({ kind, stage }: LayerRow): string => (stage ? `${kind} (${stage})` : kind)

/** `INGRESS` and `MAIN` are names that only our own framework uses. */
const hasTweens = (layers: LayerRow[]): boolean => layers.some(({ kind }) => kind === 'tween')

function formatLayers(layers: LayerRow[], late: number[], out: Output): string {
  const rowsWhere = (afterRoutes: boolean): string[][] =>
    layers.flatMap((layer, index) =>
      late.includes(index) === afterRoutes
        ? [[String(index), layer.name, kindText(layer), layer.path ?? '', layer.source ?? '']]
        : [],
    )
  const marker = (name: string): string[] => ['-', name, '', '', '']
  const rows = hasTweens(layers)
    ? [marker('INGRESS'), ...rowsWhere(false), marker('MAIN'), ...rowsWhere(true)]
    : [...rowsWhere(false), marker('(the routes)'), ...rowsWhere(true)]
  const isUsed = (_: unknown, index: number): boolean => rows.some(row => row[index] !== '')
  return formatTable(
    COLUMNS.filter(isUsed),
    rows.map(row => row.filter(isUsed)),
    out,
  )
}

export function legendOf({ value: { chain }, afterRoutes }: TweensAnswer): string {
  const order = hasTweens(chain)
    ? 'A request comes in at INGRESS, and MAIN is the routes.'
    : 'A request goes from the top down.'
  const below = ' What stands below the routes gets only their errors, and the requests that they pass on.'
  return order + (afterRoutes.length > 0 ? below : '')
}

export function formatChain({ value: { chain, implicit }, afterRoutes }: TweensAnswer, out: Output): string {
  if (!implicit) return formatLayers(chain, afterRoutes, out)
  return [
    `${out.paint('bold', 'Explicit chain, from pyramid.tweens (used)')}\n`,
    formatLayers(chain, afterRoutes, out),
    `${out.paint('bold', 'Implicit chain (not used)')}\n`,
    formatLayers(implicit, [], out),
  ].join('\n')
}
