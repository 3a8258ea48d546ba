// Follows a name to what declares it, through imports and re-exports: the part of a type check that changes the output.
import { join } from 'node:path'
import type * as Swc from '@swc/core'
import { isInstalled } from '../../../base/files/files.ts'
import { readSource } from '../../../base/files/text-file.ts'
import { parse } from '../swc.ts'
import { packageOf } from '../../resolve/packages.ts'
import { declarationFilesIn } from '../consulted.ts'
import { ambientFolder, awaitedFiles, declarationFile } from './declaration-files.ts'

export type Declaration =
  | Swc.ClassDeclaration
  | Swc.ClassExpression
  | Swc.FunctionDeclaration
  | Swc.VariableDeclarator
  | Swc.TsEnumDeclaration
  | Swc.TsEnumMember
  | Swc.TsInterfaceDeclaration
  | Swc.TsTypeAliasDeclaration
  | Swc.TsModuleDeclaration
  | Swc.TsTypeParameter
  | Swc.Module

type Import = { type: 'Import'; from: string; name: string; isTypeOnly: boolean }

export interface Meaning {
  /** A name may be a type and a value at once. There are none where it is imported from what could not be read. */
  declarations: Declaration[]
  unit: Unit
  isImportedAsType?: boolean
}

/** Generated clients declare megabytes of types, which would take longer to parse than the app to load. */
const LARGEST_INSTALLED = 400_000

export function walk(node: unknown, visit: (node: Swc.Node) => boolean | void): void {
  if (typeof node !== 'object' || node === null) return
  if ('type' in node && visit(node as Swc.Node) === false) return
  for (const [key, child] of Object.entries(node)) if (key !== 'span') walk(child, visit)
}

/** swc gives each identifier the number of the scope that declares it. */
const keyOf = (id: Swc.Identifier): string => `${id.value} ${(id as { ctxt?: number }).ctxt}`

function declaredBy(node: Swc.Node): [Swc.Identifier, Declaration | Import][] {
  const known = node as Declaration | Swc.ModuleItem
  switch (known.type) {
    case 'ExportDeclaration':
      return declaredBy(known.declaration)
    case 'ExportDefaultDeclaration':
      return declaredBy(known.decl)
    case 'ClassDeclaration':
    case 'ClassExpression':
    case 'FunctionDeclaration':
      return known.identifier ? [[known.identifier, known]] : []
    case 'VariableDeclaration':
      return known.declarations.flatMap(each => (each.id.type === 'Identifier' ? [[each.id, each] as const] : [])) as []
    case 'TsEnumDeclaration':
    case 'TsInterfaceDeclaration':
    case 'TsTypeAliasDeclaration':
    case 'TsModuleDeclaration':
      return known.id.type === 'Identifier' ? [[known.id, known]] : []
    case 'TsTypeParameter':
      return [[known.name, known]]
    case 'TsImportEqualsDeclaration':
      return known.moduleRef.type === 'TsExternalModuleReference'
        ? [
            [
              known.id,
              { type: 'Import', from: known.moduleRef.expression.value, name: '*', isTypeOnly: known.isTypeOnly },
            ],
          ]
        : []
    case 'ImportDeclaration':
      return known.specifiers.map(part => {
        const isNamed = part.type === 'ImportSpecifier'
        const name = isNamed
          ? (part.imported ?? part.local).value
          : part.type === 'ImportDefaultSpecifier'
            ? 'default'
            : '*'
        const isTypeOnly = known.typeOnly || (isNamed && part.isTypeOnly)
        return [part.local, { type: 'Import', from: known.source.value, name, isTypeOnly }]
      })
    default:
      return []
  }
}

const statementsOf = ({ body }: Swc.TsModuleDeclaration): Swc.ModuleItem[] =>
  body?.type === 'TsModuleBlock' ? body.body : []

const named = (statements: Swc.ModuleItem[], name: string): (Declaration | Import)[] =>
  statements.flatMap(declaredBy).flatMap(([id, declared]) => (id.value === name ? [declared] : []))

/** A file, parsed when that is first needed. */
export class Unit {
  readonly file: string
  readonly text: string
  #program: Swc.Module | undefined
  #byKey: Map<string, Set<Declaration | Import>> | undefined

  constructor(file: string, text: string, program?: Swc.Module) {
    this.file = file
    this.text = text
    this.#program = program
  }

  get program(): Swc.Module {
    try {
      return (this.#program ??= parse(this.text, this.file))
    } catch {
      // If the app runs that file, the fault is reported then.
      return (this.#program = parse('', this.file))
    }
  }

  declarationsOf(id: Swc.Identifier): (Declaration | Import)[] {
    if (!this.#byKey) {
      const byKey = (this.#byKey = new Map())
      walk(this.program, node => {
        for (const [each, declared] of declaredBy(node))
          byKey.set(keyOf(each), (byKey.get(keyOf(each)) ?? new Set()).add(declared))
      })
    }
    return [...(this.#byKey.get(keyOf(id)) ?? [])]
  }
}

const units = new Map<string, Unit>()

export class Names {
  /** The paths that the answers rest on. An installed file goes by its package's manifest. */
  readonly consulted = new Set<string>()
  readonly #seesOtherFiles: boolean
  readonly #following = new Set<string>()

  constructor(seesOtherFiles: boolean) {
    this.#seesOtherFiles = seesOtherFiles
  }

  /** Of a name such as `Role`, `models.User` or `Role.Admin`. `undefined` for a global that the project does not declare. */
  meaningOf(name: Swc.TsEntityName | Swc.Expression, unit: Unit): Meaning | undefined {
    if (name.type === 'Identifier') {
      const declared = unit.declarationsOf(name)
      return declared.length > 0 ? this.#follow(declared, unit) : this.#global(name.value, unit)
    }
    const [owner, key] =
      name.type === 'TsQualifiedName'
        ? [name.left, name.right]
        : name.type === 'MemberExpression'
          ? [name.object, name.property]
          : []
    const member = key?.type === 'Computed' ? key.expression : key
    const isFixed = member?.type === (key?.type === 'Computed' ? 'StringLiteral' : 'Identifier')
    const outer = owner && isFixed ? this.meaningOf(owner, unit) : undefined
    return (
      outer && {
        ...this.#memberOf(outer, (member as Swc.Identifier).value),
        isImportedAsType: !!outer.isImportedAsType,
      }
    )
  }

  imported(from: string, name: string, importer: Unit): Meaning {
    const unknown = { declarations: [], unit: importer }
    const file = this.#seesOtherFiles ? declarationFile(from, importer.file) : undefined
    if (!file && this.#seesOtherFiles) for (const path of awaitedFiles(from, importer.file)) this.consulted.add(path)
    const unit = file && this.#unitOf(file)
    const key = `${file} ${name}`
    if (!unit || this.#following.has(key)) return unknown
    if (name === '*') return { declarations: [unit.program], unit }
    if (!unit.text.includes(name) && !/export\s+(?:type\s+)?\*/.test(unit.text)) return unknown
    this.#following.add(key)
    try {
      return this.#exportOf(unit, name)
    } finally {
      this.#following.delete(key)
    }
  }

  #unitOf(file: string): Unit | undefined {
    if (!units.has(file)) units.set(file, new Unit(file, readSource(file)))
    const unit = units.get(file)!
    this.consulted.add(isInstalled(file) ? join(packageOf(file)?.root ?? file, 'package.json') : file)
    return isInstalled(file) && unit.text.length > LARGEST_INSTALLED ? undefined : unit
  }

  #follow(declared: (Declaration | Import)[], unit: Unit): Meaning {
    const [first] = declared
    if (first?.type !== 'Import') return { declarations: declared.filter(each => each.type !== 'Import'), unit }
    const meaning = this.imported(first.from, first.name, unit)
    return first.isTypeOnly ? { ...meaning, isImportedAsType: true } : meaning
  }

  #global(name: string, { file }: Unit): Meaning | undefined {
    const folder = ambientFolder(file)
    if (!folder || !this.#seesOtherFiles || isInstalled(file) || name in globalThis) return undefined
    for (const unit of declarationFilesIn(folder).map(each => this.#unitOf(each)!)) {
      if (!unit.text.includes(name)) continue
      const { body } = unit.program
      const blocks = body.flatMap(each =>
        each.type === 'TsModuleDeclaration' && each.global ? statementsOf(each) : [],
      )
      const declared = named(body.some(each => /^(?:Import|Export)/.test(each.type)) ? blocks : body, name)
      if (declared.length > 0) return this.#follow(declared, unit)
    }
    return undefined
  }

  #memberOf({ declarations, unit }: Meaning, name: string): Meaning {
    if (declarations[0]?.type === 'Module') return this.#exportOf(unit, name)
    const members = declarations.flatMap(each => {
      if (each.type === 'TsEnumDeclaration') return each.members.filter(({ id }) => id.value === name)
      return each.type === 'TsModuleDeclaration' ? named(statementsOf(each), name) : []
    })
    return this.#follow(members, unit)
  }

  #exportOf(unit: Unit, name: string): Meaning {
    const { body } = unit.program
    const local = (each: string): Meaning => this.#follow(named(body, each), unit)
    const direct = named(
      body.filter(each => each.type === 'ExportDeclaration'),
      name,
    )
    if (direct.length > 0) return this.#follow(direct, unit)
    for (const statement of body) {
      let found: Meaning | undefined
      if (statement.type === 'ExportNamedDeclaration') {
        for (const part of statement.specifiers) {
          const from = statement.source?.value
          if (part.type === 'ExportNamespaceSpecifier' && part.name.value === name)
            return this.imported(from!, '*', unit)
          if (part.type === 'ExportSpecifier' && (part.exported ?? part.orig).value === name) {
            const meaning = from ? this.imported(from, part.orig.value, unit) : local(part.orig.value)
            return statement.typeOnly || part.isTypeOnly ? { ...meaning, isImportedAsType: true } : meaning
          }
        }
      } else if (statement.type === 'ExportDefaultDeclaration' && name === 'default') {
        found = { declarations: statement.decl.type === 'FunctionExpression' ? [] : [statement.decl], unit }
      } else if (statement.type === 'ExportDefaultExpression' && name === 'default') {
        found = this.meaningOf(statement.expression, unit)
      } else if (statement.type === 'TsExportAssignment' && statement.expression.type === 'Identifier') {
        const whole = local(statement.expression.value)
        found = name === 'default' ? whole : this.#memberOf(whole, name)
      } else if (statement.type === 'TsModuleDeclaration' && statement.id.type === 'StringLiteral') {
        found = this.#follow(named(statementsOf(statement), name), unit)
      }
      if (found?.declarations.length) return found
    }
    for (const statement of body) {
      const found = statement.type === 'ExportAllDeclaration' && this.imported(statement.source.value, name, unit)
      if (found && found.declarations.length > 0) return found
    }
    return { declarations: [], unit }
  }
}
