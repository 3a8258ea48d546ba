import type { Plan } from '../../config/plan.ts'
import type { Setting, SettingList } from '../../config/setting-list.ts'
import { allSections, forEachLeaf, originsOf, shownPlan, type ShowOptions, type ShownNode } from '../../config/shown.ts'
import { printable, shortPath } from '../../base/index.ts'
import type { Output } from '../command.ts'
import textWidth from '../text-width.ts'

type Paint = Output['paint']
type Row = [text: string, origin: string]

/** A longer row pushes its own origin out, and not the whole column. */
const WIDEST_COLUMN = 64
const PART_LENGTH = 65_536

function treeRows(node: ShownNode<unknown>, paint: Paint, lead = '', indent = ''): Row[] {
  const use = node.type === 'urlmap' || node.use === node.name ? '' : `  ${printable(node.use)}`
  const row: Row = [`${lead}${node.type} ${paint('bold', printable(node.name))}${use}`, node.source]
  const children: [label: string, node: ShownNode<unknown>][] = node.type === 'filter' ? [['', node.next]] : []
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

function substitutionsOf({ sources }: Setting): string {
  if (sources.length === 0) return ''
  const parts = originsOf(sources).map(({ kind, name, source: place }) => {
    if (kind === 'variable') return `variable ${name}`
    return `${kind === 'environment' ? `environment ${name}` : `%(${name})s`}${place ? ` at ${place}` : ''}`
  })
  return printable(`, from ${parts.join(', ')}`)
}

function valueText(value: unknown): string {
  if (typeof value === 'number') return `${value}`
  const isPlain = typeof value === 'string' && value !== '' && value === value.trim() && !value.includes('\n')
  return printable(isPlain ? value : JSON.stringify(value))
}

/** Rows in two columns. A section may have a million, so no row is an object, and the text is made a part at a time. */
class Columns {
  readonly #texts: string[] = []
  readonly #origins: string[] = []
  readonly #widths: number[] = []
  #column = 0

  get isEmpty(): boolean {
    return this.#texts.length === 0
  }

  add(text: string, origin: string, width = textWidth(text)): void {
    if (width <= WIDEST_COLUMN) this.#column = Math.max(this.#column, width)
    this.#texts.push(text)
    this.#origins.push(origin)
    this.#widths.push(width)
  }

  addValue(indent: string, name: string, value: unknown, origin: string): void {
    const [left, right] = [printable(name), valueText(value)]
    // Measuring the joined text would first copy it.
    this.add(`${indent}${left} = ${right}`, origin, indent.length + textWidth(left) + 3 + textWidth(right))
  }

  *parts(paint: Paint): Generator<string> {
    const gaps = Array.from({ length: this.#column + 1 }, (_, room) => ' '.repeat(room + 2))
    let part = ''
    for (let index = 0; index < this.#texts.length; index++) {
      const gap = gaps[Math.max(0, this.#column - this.#widths[index]!)]
      part += `${this.#texts[index]}${gap}${paint('dim', this.#origins[index]!)}\n`
      if (part.length < PART_LENGTH) continue
      yield part
      part = ''
    }
    yield part
  }
}

function columnsOf(list: SettingList): Columns {
  const columns = new Columns()
  const paths = new Map<string, string>()
  function placeOf(file: string, line: number | undefined): string {
    const path = paths.get(file) ?? paths.set(file, printable(shortPath(file))).get(file)!
    return line === undefined ? path : `${path}:${line}`
  }
  list.forEach((key, setting) => {
    const { value, file, lines } = setting
    const origin = placeOf(file, lines.line) + substitutionsOf(setting)
    let hasHeading = false
    const isNested = forEachLeaf(value, lines, (name, leaf, line) => {
      if (!hasHeading) columns.add(`  ${printable(key)}:`, origin)
      hasHeading = true
      columns.addValue('    ', name, leaf, placeOf(file, line))
    })
    if (!isNested) columns.addValue('  ', key, value, origin)
  })
  return columns
}

/** The text in parts, each of which ends a line. */
export function* formatConfig(plan: Plan, options: ShowOptions, paint: Paint): Generator<string> {
  const shown = shownPlan(plan, options, list => list)
  const tree = new Columns()
  for (const [text, origin] of treeRows(shown.pipeline, paint)) tree.add(text, printable(origin))
  yield* tree.parts(paint)
  for (const [name, list] of allSections(shown)) {
    const columns = columnsOf(list)
    if (columns.isEmpty) continue
    yield `\n${paint('bold', `[${printable(name)}]`)}\n`
    yield* columns.parts(paint)
  }
}
