// oxlint-disable-next-line no-control-regex -- finding them is the point
const CONTROLS = /[\u0000-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

/** Text as one line that cannot steer a terminal or forge a line in a log. */
export function printable(text: string): string {
  return text.replace(CONTROLS, control => {
    const code = control.charCodeAt(0).toString(16)
    return SHORT_ESCAPES[control] ?? (code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`)
  })
}

/** The same, with its line breaks and tabs kept. */
export function printableLines(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(/[^\n\t]+/g, printable)
}
