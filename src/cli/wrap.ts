import textWidth from './text-width.ts'

/** Breaks one line at spaces only, so a word that is too long sticks out. Later lines begin with `indent`. */
export function wrapLine(text: string, width: number, indent = ''): string[] {
  if (textWidth(text) <= width) return [text]
  const lines: string[] = []
  let line = ''
  for (const word of text.match(/ *[^ ]+/g) ?? []) {
    if (line && textWidth(line + word) > width) {
      lines.push(line)
      line = indent + word.trimStart()
    } else line += word
  }
  return [...lines, line]
}

/** A line of a source excerpt has a caret beneath it, which must stay in place. */
const EXCERPT = /^[ >]*\d* \|/

/** Wraps each line. What continues an indented line is indented a little more, unless `indent` is given. */
export function wrapText(text: string, width: number, indent?: string): string {
  const wrapped = (line: string): string[] =>
    EXCERPT.test(line) ? [line] : wrapLine(line, width, indent ?? /^ +/.exec(line)?.[0].concat('  '))
  return text.split('\n').flatMap(wrapped).join('\n')
}
