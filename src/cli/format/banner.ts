import { printable, shortPath } from '../../base/index.ts'
import { wrapText } from '../wrap.ts'

export interface Banner {
  file: string
  standard: Map<string, string>
  custom: Map<string, string>
  models: string[]
  /** Paragraphs that the user must not miss. */
  warnings: string[]
}

const WIDTH = 100

export function formatBanner({ file, standard, custom, models, warnings }: Banner): string {
  const width = Math.max(...[...standard.keys(), ...custom.keys()].map(name => name.length)) + 2
  const list = (title: string, variables: [string, string][]): string[] =>
    variables.length === 0
      ? []
      : [`${title}:`, ...variables.map(([name, help]) => `  ${printable(name.padEnd(width) + help)}`), '']
  return [
    `${printable(shortPath(file))}, on Node ${process.versions.node}`,
    '',
    ...list(
      'Environment',
      [...standard].filter(([name]) => !custom.has(name)),
    ),
    ...(models.length > 0 ? ['Models:', wrapText(`  ${printable(models.join(', '))}`, WIDTH, '  '), ''] : []),
    ...list('Custom variables', [...custom]),
    ...warnings.flatMap(text => [wrapText(text, WIDTH), '']),
  ].join('\n')
}
