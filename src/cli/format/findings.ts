import { relative, resolve, sep } from 'node:path'
import type { Finding } from '../../analysis/check/index.ts'
import { printable, workingFolder } from '../../base/index.ts'
import type { Output } from '../command.ts'

function witnessText({ witness, method, headers = {} }: Finding): string | undefined {
  return witness && [`${method} ${witness}`, ...Object.entries(headers).map(pair => pair.join(': '))].join(', ')
}

export function formatFindings(findings: Finding[], out: Output): string {
  const format = (finding: Finding): string => {
    const { source, severity, message, rule } = finding
    const witness = witnessText(finding)
    const heading = `${source === null ? '' : `${printable(source)}: `}${out.paint(severity === 'error' ? 'red' : 'yellow', severity)}`
    return `${heading}: ${printable(message)} ${out.paint('dim', `[${rule}]`)}\n${witness ? `  witness: ${printable(witness)}\n` : ''}`
  }
  return out.wrap(findings.map(format).join(''), '    ')
}

/** An annotation's path starts at the checkout, and the command may run in a workspace beneath that. */
function inRepository(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? workingFolder(), resolve(workingFolder(), file))
  return path.startsWith('..') ? file : path.replaceAll(sep, '/')
}

/** GitHub Actions' workflow commands, whose escapes keep a route's text from starting one of its own. */
export function formatAnnotations(findings: Finding[]): string {
  const data = (text: string): string => printable(text.replace(/[%\r\n]/g, encodeURIComponent))
  const format = (finding: Finding): string => {
    const [, file, line] = /^(.*?)(?::(\d+))?$/s.exec(finding.source ?? '')!
    const properties = Object.entries({
      file: file && inRepository(file),
      line,
      title: `p check: ${finding.rule}`,
    }).filter(([, value]) => value)
    const witness = witnessText(finding)
    const written = properties
      .map(([name, value]) => `${name}=${data(value!).replace(/[:,]/g, encodeURIComponent)}`)
      .join(',')
    return `::${finding.severity} ${written}::${data(finding.message + (witness ? ` Witness: ${witness}` : ''))}\n`
  }
  return findings.map(format).join('')
}
