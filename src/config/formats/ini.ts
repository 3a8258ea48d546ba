import { UserError } from '../../base/index.ts'
import { Table, duplicate, objectOf, type Lines, type Parsed } from './parsed.ts'

interface Option extends Lines {
  value: string
}

interface Section extends Lines {
  inner: Table
}

// The colons of a mount written as a URL do not end its key.
const URL_MOUNT = /^https?:\/\/[^\s=]+\s*=/

/** The dialect of Python's configparser: `=` or `:`, indented continuation lines, comments on lines of their own. */
export function parseIni(text: string, file: string): Parsed {
  const sections = new Map<string, Section>()
  let section: Section | undefined
  let option: Option | undefined
  let optionIndent = 0
  let emptyLines = 0
  let line = 0
  const fail = (problem: string, remedy: string): UserError => new UserError(problem, { place: { file, line }, remedy })

  for (const written of text.split('\n')) {
    line++
    const content = written.trim()
    if (content.startsWith('#') || content.startsWith(';')) continue
    const indent = written.search(/\S/)
    if (content === '' || (option && indent > optionIndent)) {
      // Empty lines count only where more of the value follows them.
      if (content === '') emptyLines++
      else [option!.value, emptyLines] = [option!.value + '\n'.repeat(emptyLines + 1) + content, 0]
      continue
    }
    emptyLines = 0
    optionIndent = indent

    if (content.startsWith('[') && content.lastIndexOf(']') > 1) {
      const name = headingOf(content)
      section = sections.get(name)
      if (section && name !== 'DEFAULT') throw duplicate('section', name, { file, line }, section.line)
      sections.set(name, (section ??= { line, inner: new Table() }))
      option = undefined
      continue
    }

    const end = URL_MOUNT.test(content) ? content.indexOf('=') : content.search(/[=:]/)
    if (content.startsWith('[') && (!section || !content.includes('='))) {
      throw fail('This heading is empty or has no closing bracket.', 'Write it as [app:main].')
    }
    if (!section) throw fail('This line stands before any section.', 'Put a heading such as [app:main] above it.')
    if (end === -1)
      throw fail('This line is neither a heading nor "key = value".', 'To continue the value above it, indent it.')
    if (end === 0) throw fail('This value has no key.', 'Write "key = value".')
    const key = content.slice(0, end).trimEnd()
    if (section.inner.has(key)) throw duplicate('key', key, { file, line }, section.inner.get(key)!.line)
    section.inner.set(key, (option = { line, value: content.slice(end + 1).trimStart() }))
  }

  const data = objectOf(sections, ({ inner }) => inner)
  return { data, lines: { line: undefined, inner: sections }, checksNesting: true }
}

/** Up to the last bracket before any comment. */
function headingOf(content: string): string {
  const beforeComment = content.search(/\][ \t]*[#;]/)
  return content.slice(1, beforeComment > 1 ? beforeComment : content.lastIndexOf(']')).trim()
}
