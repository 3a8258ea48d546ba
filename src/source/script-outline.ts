// What a script says about itself, read without running it.
import { constantOf, originOf } from './origins.ts'
import { sourceFile, type SourceFile } from './source-file.ts'
import { bare, keyOf, namesOf, type Node } from './syntax.ts'

export interface ScriptOutline {
  /** The comment on its `main` or default export, or else the one that opens the file. */
  doc: string
  /** Its export `options`, as far as that is made of constants. */
  options: Record<string, unknown> | undefined
}

/** The names that a top-level statement exports, with their values where it has them. */
function exportsOf(statement: Node): [string | undefined, Node | null | undefined][] {
  if (statement.type === 'ExportDefaultDeclaration') return [['default', statement.declaration]]
  if (statement.type === 'ExportNamedDeclaration') {
    const { declaration, specifiers } = statement
    if (declaration?.type === 'VariableDeclaration')
      return declaration.declarations.map(({ id, init }) => [namesOf(id)?.[0], init])
    if (declaration) return [[declaration.id?.name, declaration]]
    return specifiers.map(({ exported, local }) => [namesOf(exported)?.[0], local])
  }
  if (statement.type !== 'ExpressionStatement' || statement.expression.type !== 'AssignmentExpression') return []
  const { left, right } = statement.expression
  const [, isExport, name] = /^(?:module\.)?(exports)(?:\.(\w+))?$/.exec(namesOf(left)?.join('.') ?? '') ?? []
  if (!isExport) return []
  if (name || right.type !== 'ObjectExpression') return [[name ?? 'default', right]]
  return right.properties.map(property => [keyOf(property), property.type === 'Property' ? property.value : undefined])
}

function valueOf(written: Node, source: SourceFile, depth = 0): unknown {
  const origin = originOf({ node: written, source }) ?? { node: written, source }
  const node = bare(origin.node)
  const inner = (part: Node | null): unknown =>
    part && depth < 4 ? valueOf(part, origin.source, depth + 1) : undefined
  if (node.type === 'ArrayExpression') return node.elements.map(inner)
  if (node.type !== 'ObjectExpression') return constantOf(origin)?.value
  const properties = node.properties.filter(property => property.type === 'Property')
  return Object.fromEntries(properties.map(property => [keyOf(property), inner(property.value)]))
}

const DIRECTIVE = /^\s*(?:[!/]|@ts-|(?:es|ox)lint|prettier-|biome-|copyright\b|SPDX-)/i

export function outlineOf(file: string): ScriptOutline {
  const source = sourceFile(file)
  const statements = source.tree?.root.body ?? []
  const exported = statements.flatMap(statement =>
    exportsOf(statement).map(([name, value]) => ({ name, value, statement })),
  )
  const comments = source.comments.filter(({ text, start }) => !DIRECTIVE.test(text) && source.text[start] === '/')
  const main = exported.find(({ name }) => name === 'main' || name === 'default')?.statement
  const between = (end: number, start: number): string => source.text.slice(end, start)
  const onMain = main && comments.find(({ end }) => end <= main.start && between(end, main.start).trim() === '')
  const isDoc = ({ isBlock, text }: (typeof comments)[0]): boolean => isBlock && text.startsWith('*')
  const firstCode = statements.find(({ type }) => type !== 'ImportDeclaration')?.start ?? Infinity
  const opening = comments.filter(({ end }) => end <= firstCode)
  const chosen = [onMain, ...opening].find(each => each && isDoc(each)) ?? opening[0] ?? onMain
  // Line comments that follow one another are one.
  const lines = chosen ? [chosen] : []
  for (const each of chosen && !chosen.isBlock ? comments : [])
    if (each.start > chosen!.start && /^\r?\n[ \t]*$/.test(between(lines.at(-1)!.end, each.start))) lines.push(each)
  const options = exported.find(({ name }) => name === 'options')
  return {
    doc: lines
      .map(({ text }) => text.replace(/^[ \t]*\*? ?/gm, '').replaceAll('\r', ''))
      .join('\n')
      .trim(),
    options: options && Object(options.value && valueOf(options.value, source)),
  }
}
