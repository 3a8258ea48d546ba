// Finds decorators in source text. Compilers move them below their class, and not all map them back.
import { readFileSync } from 'node:fs'
import type { Site } from '../base/sites/source-positions.ts'
import { splitList } from './split-list.ts'

export interface WrittenDecorator extends Site {
  name: string
  /** With its arguments. */
  text: string
}

const SKIPPED = /\/\/.*|\/\*[^]*?\*\/|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`(?:[^`\\]|\\[^])*`/.source
const TOKEN = new RegExp(`${SKIPPED}|\\bclass\\s+([\\w$]+)|@(?:[\\w$]+\\.)*([\\w$]+)(?:<[^()]*>)?`, 'g')
const GAP = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y
const MODIFIERS =
  /(?:(?:export|default|abstract|public|protected|private|override|static|async|readonly|accessor)\s+|\*\s*)*/.source
const DECORATED = new RegExp(`${MODIFIERS}(?:class\\s+([\\w$]+)|['"]?([\\p{ID_Continue}$-]+)['"]?\\s*([(<])?)`, 'uy')

const files = new Map<string, Map<string, WrittenDecorator[]>>()

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index
  return pattern.exec(text)
}

function readDecorators(file: string): Map<string, WrittenDecorator[]> {
  const found = new Map<string, WrittenDecorator[]>()
  let text: string
  try {
    text = readFileSync(file, 'utf8')
  } catch {
    return found
  }
  let [owner, line, counted] = ['', 1, 0]
  let run: WrittenDecorator[] = []
  for (let token, next = 0; (token = matchAt(TOKEN, text, next));) {
    const [whole, className, name] = token
    next = token.index + whole.length
    owner = className ?? owner
    if (className && !found.has(className)) found.set(className, [])
    if (!name) continue
    if (text[next] === '(') next = splitList(text, next)?.end ?? next
    for (; counted < token.index; counted++) if (text[counted] === '\n') line++
    run.push({
      name,
      text: text.slice(token.index, next),
      file,
      line,
      column: token.index - text.lastIndexOf('\n', token.index),
    })

    const following = next + matchAt(GAP, text, next)![0].length
    if (text[following] === '@') continue
    const [, decoratedClass, member, isMethod] = matchAt(DECORATED, text, following) ?? []
    const key = decoratedClass ?? `${owner}.${member}`
    if (decoratedClass ?? isMethod) found.set(key, run)
    // A field looks like a parameter, which must not take the place of a method or a field of its name.
    else if (member) found.set(`${key}=`, [...(found.get(`${key}=`) ?? []), ...run])
    run = []
  }
  return found
}

/** The decorators of a class, or of one of its methods or fields, from the top down; `undefined` if the file lacks the class. */
export function writtenDecorators(
  file: string,
  className: string,
  member: string | undefined,
): WrittenDecorator[] | undefined {
  if (!files.has(file)) files.set(file, readDecorators(file))
  const found = files.get(file)!
  if (!member) return found.get(className)
  const key = `${className}.${member}`
  return found.get(key) ?? found.get(`${key}=`) ?? (found.has(className) ? [] : undefined)
}
