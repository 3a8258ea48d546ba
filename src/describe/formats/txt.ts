import { printable } from '../../base/index.ts'
import { decorate, fill } from '../document.ts'
import { tagLabel } from '../entries/tags.ts'
import type { Document, FormatOptions, Method, Text } from '../types.ts'
import { columnsOf } from './columns.ts'
import type { Writing } from './index.ts'
import { toTree, type TreeNode } from './tree.ts'
import { conditionsOf, plainText } from './wording.ts'

const LINES = { branch: '├── ', last: '└── ', through: '│   ', blank: '    ' }
const ASCII_LINES = { branch: '|-- ', last: '`-- ', through: '|   ', blank: '    ' }
const GAP = 4

interface Row {
  label: string
  comment: string
  children: Row[]
}

function commentOf(text: (Text & Partial<Pick<Method, 'impl'>>) | undefined, { showInfo }: FormatOptions): string {
  if (!text) return ''
  const tags = showInfo && text.tags.length > 0 ? `[${text.tags.map(tagLabel).join(', ')}]` : ''
  const impl = text.impl && `(${[text.impl.view, text.impl.source].filter(Boolean).join(', ')})`
  return [tags, plainText(text.summary ?? ''), impl].filter(Boolean).join(' ')
}

const isHandOff = ({ endpoint }: TreeNode): boolean =>
  !!endpoint?.dynamic && (endpoint.decoratedPath ?? endpoint.path) !== endpoint.path

function labelOf(node: TreeNode, options: FormatOptions): string {
  const { name, endpoint, children } = node
  if (name === '') return '(index)'
  const label = options.showDecorated ? decorate(name, options) : name
  if (isHandOff(node)) return fill(options.dynamicFormat, label.replace(/\/$/, ''))
  return (children.size > 0 || endpoint?.path.endsWith('/')) && !label.endsWith('/') ? `${label}/` : label
}

function toRow(node: TreeNode, options: FormatOptions): Row {
  const [child] = node.children.values()
  if (!node.endpoint && node.children.size === 1 && isHandOff(child!) && child!.name.endsWith('...}')) {
    return toRow({ ...child!, name: node.name }, options)
  }
  const methods = node.endpoint?.methods ?? []
  const [only] = methods
  const own = commentOf(node.endpoint, options)
  // A handler for every method has nothing to add to its path's line.
  const speaksForPath = methods.length === 1 && only!.name === '*' && conditionsOf(only!).length === 0 && own === ''
  const methodRows = (speaksForPath ? [] : methods).map(method => {
    const conditions = conditionsOf(method).join('; ')
    const label = fill(options.restFormat, method.name) + (conditions && ` (${conditions})`)
    return { label, comment: commentOf(method, options), children: [] }
  })
  methodRows.sort((a, b) => Number(a.label > b.label) - Number(a.label < b.label))
  return {
    label: labelOf(node, options),
    comment: speaksForPath ? commentOf(only, options) : own,
    children: [...methodRows, ...Array.from(node.children.values(), each => toRow(each, options))],
  }
}

function shorten(text: string, room: number): string {
  if (columnsOf(text) <= room) return text
  const kept = [...text].slice(0, Math.max(0, room - 3))
  while (kept.length > 0 && columnsOf(kept.join('')) > room - 3) kept.pop()
  return `${kept.join('').trimEnd()}...`
}

export function write(document: Document, { options, charset }: Writing): string {
  const marks = options.ascii || !charset.startsWith('UTF') ? ASCII_LINES : LINES
  const lines: { start: string; columns: number; comment: string }[] = []
  function draw({ label, comment, children }: Row, lead: string, indent: string): void {
    const shown = printable(label)
    lines.push({ start: lead + shown, columns: lead.length + columnsOf(shown), comment: printable(comment) })
    children.forEach((child, index) => {
      const isLast = index === children.length - 1
      draw(child, indent + (isLast ? marks.last : marks.branch), indent + (isLast ? marks.blank : marks.through))
    })
  }
  draw(toRow(toTree(document, options.pruneIndex), options), '', '')

  const width = options.width || Infinity
  const widest = lines.reduce((most, { columns, comment }) => (comment ? Math.max(most, columns) : most), 0)
  const column = Math.min(widest + GAP, options.maxDocColumn ?? Infinity, width - options.minDocLength - 2)
  return lines
    .map(({ start, columns, comment }) => {
      if (!comment) return `${start}\n`
      const gap = Math.max(1, column - columns)
      const room = Math.max(options.minDocLength, width - columns - gap - 2)
      return `${start}${' '.repeat(gap)}# ${shorten(comment, room)}\n`
    })
    .join('')
}
