// Writes into a file what the TypeScript compiler would take from its types, so that swc needs to know none of them.
import { runInNewContext } from 'node:vm'
import type * as Swc from '@swc/core'
import type { Format } from '../compile.ts'
import type { CompileOptions } from '../options.ts'
import { parse, syntaxOf, transform } from '../swc.ts'
import { metadataEdits, metadataHelpers } from './decorator-metadata.ts'
import { ambientFolder } from './declaration-files.ts'
import { DesignTypes } from './design-types.ts'
import { applyEdits, type Edit, type Shift } from './edits.ts'
import { Names, Unit, walk } from './names.ts'

export interface Prepared {
  source: string
  shifts: Shift[]
  /** The other paths that went into it. */
  consulted: Set<string>
}

// These only spare the parse of a file that cannot need it.
const MAY_DECORATE = /(?<!['"\w])@[\w$(]/
const MAY_REEXPORT = /\bexport\s*\{/
const MAY_USE_ENUM = /\b([A-Z]\w*)\s*(?:\.\s*[\w$]+\b(?!\s*\()|\[\s*['"])/g

export function useTypes(source: string, file: string, format: Format, options: CompileOptions): Prepared {
  const { seesOtherFiles = false, strictNullChecks = false } = options
  const names = new Names(seesOtherFiles)
  const decorates = options.metadata === 'tsc' && MAY_DECORATE.test(source)
  const reexports = seesOtherFiles && format === 'module' && MAY_REEXPORT.test(source)
  const usesEnums = seesOtherFiles && [...source.matchAll(MAY_USE_ENUM)].some(([, name]) => !(name! in globalThis))
  if (!decorates && !reexports && !usesEnums) return { source, shifts: [], consulted: names.consulted }

  const unit = new Unit(file, source, parse(source, file))
  const designTypes = new DesignTypes(names, strictNullChecks)
  const metadata: Edit[] = []
  const edits: Edit[] = []
  const callees = new Set<unknown>()
  walk(unit.program, visited => {
    const node = visited as Swc.Expression | Swc.ModuleItem
    if (decorates && (node.type === 'ClassDeclaration' || node.type === 'ClassExpression'))
      metadata.push(...metadataEdits(node, unit, designTypes))
    if (reexports && node.type === 'ExportNamedDeclaration') edits.push(...typeExportEdits(node, unit, names))
    if (node.type === 'CallExpression') callees.add(node.callee)
    const inlined = usesEnums && node.type === 'MemberExpression' && !callees.has(node) && enumEdit(node, unit, names)
    if (inlined) edits.push(inlined)
    return !inlined
  })
  const edited = applyEdits(source, [...metadata, ...edits])
  if (metadata.length > 0) edited.source += metadataHelpers(seesOtherFiles)
  return { ...edited, consulted: names.consulted }
}

/** An ES module cannot pass on a name that is only a type. */
function typeExportEdits(
  { specifiers, source, typeOnly }: Swc.ExportNamedDeclaration,
  unit: Unit,
  names: Names,
): Edit[] {
  return specifiers.flatMap(part => {
    if (typeOnly || part.type !== 'ExportSpecifier' || part.isTypeOnly) return []
    const { declarations = [] } =
      (source ? names.imported(source.value, part.orig.value, unit) : names.meaningOf(part.orig, unit)) ?? {}
    const isType = declarations.length > 0 && declarations.every(({ type }) => /^Ts(?:Interface|TypeAlias)/.test(type))
    return isType ? [{ start: part.span.start, end: part.span.start, text: 'type ' }] : []
  })
}

/** A `const enum` that is only declared has no object when the app runs: the compiler writes out its values. */
function enumEdit(node: Swc.MemberExpression, unit: Unit, names: Names): Edit | undefined {
  const last = node.object.type === 'MemberExpression' ? node.object.property : node.object
  if (last.type !== 'Identifier' || !/^[A-Z]/.test(last.value)) return undefined
  const owner = names.meaningOf(node.object, unit)
  // Its declaration may yet be written.
  const folder = owner || last.value in globalThis ? undefined : ambientFolder(unit.file)
  if (folder) names.consulted.add(folder)
  const declaration = owner?.declarations.find(each => each.type === 'TsEnumDeclaration')
  if (!owner || !declaration?.isConst || !(declaration.declare || /\.d\.[cm]?ts$/.test(owner.unit.file)))
    return undefined
  const [member] = names.meaningOf(node, unit)?.declarations ?? []
  if (member?.type !== 'TsEnumMember') return undefined
  const { id, members } = declaration
  const text = Buffer.from(owner.unit.text).toString('utf8', members[0]!.span.start - 1, members.at(-1)!.span.end - 1)
  const { code } = transform(`enum ${id.value} { ${text} }`, { swcrc: false, jsc: { parser: syntaxOf('enum.ts') } })
  try {
    const value: unknown = runInNewContext(`${code}; ${id.value}`)[member.id.value]
    return {
      ...node.span,
      text:
        typeof value === 'string'
          ? JSON.stringify(value)
          : Number.isInteger(value) && (value as number) >= 0
            ? `${value}.0`
            : `(${value})`,
    }
  } catch {
    // It is computed from another enum.
    return undefined
  }
}
