import { allSections, leavesOf, type Resolved, type ResolvedNode, type ResolvedSetting } from '../../config/resolved.ts'
import { printable } from '../../base/index.ts'
import type { Output } from '../command.ts'
import textWidth from '../text-width.ts'

type Paint = Output['paint']
type Row = [text: string, origin: string]

/** A longer row pushes its own origin out, and not the whole column. */
const WIDEST_COLUMN = 64

function treeRows(node: ResolvedNode, paint: Paint, lead = '', indent = ''): Row[] {
  const use = node.type === 'urlmap' || node.use === node.name ? '' : `  ${printable(node.use)}`
  const row: Row = [`${lead}${node.type} ${paint('bold', printable(node.name))}${use}`, node.source]
  const children: [label: string, node: ResolvedNode][] = node.type === 'filter' ? [['', node.next]] : []
  if (node.type === 'urlmap') {
    for (const { host, prefix, app } of node.mounts)
      children.push([`${paint('cyan', printable((host ?? '') + prefix))} → `, app])
    if (node.notFound) children.push(['otherwise → ', node.notFound])
  }
  const beneath = children.flatMap(([label, child], index) => {
    const [branch, rail] = index === children.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  ']
    return treeRows(child, paint, indent + branch + label, indent + rail)
  })
  return [row, ...beneath]
}

function originOf({ source, from }: ResolvedSetting): string {
  const parts = from.map(({ kind, name, source: place }) => {
    if (kind === 'variable') return `variable ${name}`
    return `${kind === 'environment' ? `environment ${name}` : `%(${name})s`}${place ? ` at ${place}` : ''}`
  })
  return parts.length > 0 ? `${source}, from ${parts.join(', ')}` : source
}

function valueText(value: unknown): string {
  const isPlain = typeof value === 'string' && value !== '' && value === value.trim() && !value.includes('\n')
  return printable(isPlain ? value : JSON.stringify(value))
}

function settingRows(key: string, setting: ResolvedSetting): Row[] {
  const { value, nested } = setting
  if (!nested) return [[`  ${printable(key)} = ${valueText(value)}`, originOf(setting)]]
  const inner = leavesOf(value).map(([path, leaf]): Row => [
    `    ${printable(path.join('.'))} = ${valueText(leaf)}`,
    nested[path.join('.')]!,
  ])
  return [[`  ${printable(key)}:`, originOf(setting)], ...inner]
}

function aligned(rows: Row[], paint: Paint): string {
  const widths = rows.map(([text]) => textWidth(text))
  const column = widths.reduce((widest, width) => (width > WIDEST_COLUMN ? widest : Math.max(widest, width)), 0)
  const gap = (index: number): string => ' '.repeat(Math.max(0, column - widths[index]!) + 2)
  return rows.map(([text, origin], index) => `${text}${gap(index)}${paint('dim', printable(origin))}\n`).join('')
}

export function formatConfig(resolved: Resolved, paint: Paint): string {
  const sections = allSections(resolved).flatMap(([name, settings]) => {
    const rows = Object.entries(settings).flatMap(([key, setting]) => settingRows(key, setting))
    return rows.length > 0 ? `${paint('bold', `[${printable(name)}]`)}\n${aligned(rows, paint)}` : []
  })
  return [aligned(treeRows(resolved.pipeline, paint), paint), ...sections].join('\n')
}
