import { printable, shortPath } from '../../base/index.ts'

export function formatBanner(file: string, standard: Map<string, string>, custom: Map<string, string>): string {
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
    ...list('Custom variables', [...custom]),
  ].join('\n')
}
