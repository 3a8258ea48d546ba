import { relative, resolve, sep } from 'node:path'
import type { Finding } from '../../analysis/check/index.ts'
import { printable, workingFolder } from '../../base/index.ts'
import type { CheckAnswer } from '../../operations/questions/check.ts'
import type { Output } from '../command.ts'
import { ourVersion } from '../version.ts'
import { markdownTable } from './markdown.ts'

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

export function summaryOf({ value: findings, routeCount, opaqueCount }: CheckAnswer): string {
  const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`
  const errors = findings.filter(({ severity }) => severity === 'error').length
  const found =
    findings.length === 0 ? 'No faults' : `${count(errors, 'error')} and ${count(findings.length - errors, 'warning')}`
  const unseen =
    opaqueCount > 0 ? ` What lies behind ${count(opaqueCount, 'opaque row')} cannot be seen, and was not checked.` : ''
  return `${found} in ${count(routeCount, 'route')}.${unseen}`
}

export function findingsInMarkdown(answer: CheckAnswer): string {
  const rows = answer.value.map(({ severity, message, source, rule }) => [severity, message, source ?? '', rule])
  return [
    '### p check\n',
    `${summaryOf(answer)}\n`,
    markdownTable(['Severity', 'Finding', 'Source', 'Rule'], rows),
  ].join('\n')
}

/** SARIF 2.1.0, for code scanning, which takes no result without a place: such a one stands on `package.json`. */
export function findingsInSarif(findings: Finding[]): object {
  const results = findings.map(({ rule, severity, message, source, pattern = '', method = '' }) => {
    const [, file, line = '1'] = /^(.*?)(?::(\d+))?$/s.exec(source ?? 'package.json')!
    const uri = inRepository(file!).split('/').map(encodeURIComponent).join('/')
    return {
      ruleId: rule,
      level: severity,
      // Braces are placeholders there, and square brackets are links.
      message: { text: message.replace(/[[\]\\]/g, '\\$&').replace(/[{}]/g, '$&$&') },
      locations: [{ physicalLocation: { artifactLocation: { uri }, region: { startLine: Number(line) } } }],
      ...(pattern && { partialFingerprints: { 'route/v1': `${rule} ${method} ${pattern}` } }),
    }
  })
  const rules = [...new Set(findings.map(({ rule }) => rule))].map(id => ({ id }))
  return {
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'Pyramidion', version: ourVersion(), rules } }, results }],
  }
}
