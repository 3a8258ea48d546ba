import { formatPlace } from '../../base/index.ts'
import type { Chain, Layer } from '../../model/index.ts'
import type { Output } from '../command.ts'
import { formatTable, type Column } from './table.ts'

const COLUMNS: Column[] = [
  { title: 'Position' },
  { title: 'Name', style: 'cyan' },
  { title: 'Kind' },
  { title: 'Path' },
  { title: 'Source', style: 'dim' },
]

export const kindText = ({ kind, stage }: Layer): string => (stage ? `${kind} (${stage})` : kind)

function formatLayers(layers: Layer[], out: Output): string {
  const rowsWhere = (afterRoutes: boolean): string[][] =>
    layers.flatMap((layer, index) =>
      !!layer.afterRoutes === afterRoutes
        ? [[String(index), layer.name, kindText(layer), layer.path ?? '', formatPlace(layer.site) ?? '']]
        : [],
    )
  const rows = [['-', 'INGRESS', '', '', ''], ...rowsWhere(false), ['-', 'MAIN', '', '', ''], ...rowsWhere(true)]
  const isUsed = (_: unknown, index: number): boolean => rows.some(row => row[index] !== '')
  return formatTable(
    COLUMNS.filter(isUsed),
    rows.map(row => row.filter(isUsed)),
    out,
  )
}

export function legendOf(layers: Layer[]): string {
  const below = ' What stands below MAIN gets only the errors and the requests that the routes pass on.'
  return `A request comes in at INGRESS, and MAIN is the routes.${layers.some(each => each.afterRoutes) ? below : ''}`
}

export function formatChain({ chain, implicit }: Chain, out: Output): string {
  if (!implicit) return formatLayers(chain, out)
  return [
    `${out.paint('bold', 'Explicit chain, from pyramid.tweens (used)')}\n`,
    formatLayers(chain, out),
    `${out.paint('bold', 'Implicit chain (not used)')}\n`,
    formatLayers(implicit, out),
  ].join('\n')
}
