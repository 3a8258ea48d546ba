// The constructor that the TypeScript compiler records for a type, as the text of an expression.
import type * as Swc from '@swc/core'
import type { Declaration, Meaning, Names, Unit } from './names.ts'

const NOTHING = 'void 0'
const DEEPEST_ALIAS = 20

const BY_SYNTAX: Record<string, string> = {
  void: NOTHING,
  undefined: NOTHING,
  null: NOTHING,
  never: NOTHING,
  string: 'String',
  number: 'Number',
  boolean: 'Boolean',
  bigint: 'BigInt',
  symbol: 'Symbol',
  StringLiteral: 'String',
  TemplateLiteral: 'String',
  NumericLiteral: 'Number',
  BooleanLiteral: 'Boolean',
  BigIntLiteral: 'BigInt',
  TsFunctionType: 'Function',
  TsConstructorType: 'Function',
  TsArrayType: 'Array',
  TsTupleType: 'Array',
}
const PRIMITIVE = /^(?:String|Number|Boolean|BigInt|Symbol)$/
/** Built-in types that are of the kind of their first argument. */
const NARROWING = /^(?:Exclude|Extract|NonNullable|Readonly|Lowercase|Uppercase)$/

const common = (kinds: string[]): string => (new Set(kinds).size === 1 ? kinds[0]! : 'Object')
const textOf = (name: Swc.TsEntityName): string =>
  name.type === 'Identifier' ? name.value : `${textOf(name.left)}.${name.right.value}`
const bare = (type: Swc.TsType): Swc.TsType => (type.type === 'TsParenthesizedType' ? bare(type.typeAnnotation) : type)

const kindOfMember = ({ init }: Swc.TsEnumMember): string =>
  init?.type === 'StringLiteral' || init?.type === 'TemplateLiteral' ? 'String' : 'Number'

/** Where a type is read. The compiler goes by syntax in the signature itself, and by meaning behind an alias. */
interface Context {
  unit: Unit
  aliases: number
}

export class DesignTypes {
  readonly #names: Names
  readonly #strictNullChecks: boolean

  constructor(names: Names, strictNullChecks: boolean) {
    this.#names = names
    this.#strictNullChecks = strictNullChecks
  }

  of(written: Swc.TsType | undefined, context: Context): string {
    const type = written && bare(written)
    if (!type || context.aliases > DEEPEST_ALIAS) return 'Object'
    switch (type.type) {
      case 'TsKeywordType':
        return BY_SYNTAX[type.kind] ?? 'Object'
      case 'TsLiteralType':
        return BY_SYNTAX[type.literal.type] ?? 'Object'
      case 'TsTypePredicate':
        return type.asserts ? NOTHING : 'Boolean'
      case 'TsTypeOperator':
        if (type.op === 'readonly') return this.of(type.typeAnnotation, context)
        return type.op === 'keyof' && context.aliases > 0 ? 'String' : 'Object'
      case 'TsUnionType':
        return this.#ofUnion(type.types, context)
      case 'TsConditionalType':
        return this.#ofUnion([type.trueType, type.falseType], context)
      case 'TsIntersectionType': {
        const kinds = type.types.map(each => this.of(each, context))
        return context.aliases > 0 ? (kinds.find(kind => PRIMITIVE.test(kind)) ?? 'Object') : common(kinds)
      }
      case 'TsIndexedAccessType':
        return context.aliases > 0 ? this.#ofConstantValues(bare(type.objectType), context) : 'Object'
      case 'TsTypeReference':
        return this.#ofReference(type, context)
      default:
        return BY_SYNTAX[type.type] ?? 'Object'
    }
  }

  #ofUnion(types: Swc.TsType[], context: Context): string {
    const ignored = this.#strictNullChecks ? ['never'] : ['never', 'null', 'undefined']
    const counted = types.map(bare).filter(each => each.type !== 'TsKeywordType' || !ignored.includes(each.kind))
    return counted.length === 0 ? NOTHING : common(counted.map(each => this.of(each, context)))
  }

  #ofReference({ typeName, typeParams }: Swc.TsTypeReference, context: Context): string {
    const name = textOf(typeName)
    const meaning = this.#names.meaningOf(typeName, context.unit)
    if (!meaning && /^(?:Readonly)?Array$/.test(name)) return 'Array'
    const declared = meaning && this.#ofDeclared(meaning, context)
    if (declared) return declared
    if (context.aliases > 0)
      return !meaning && NARROWING.test(name) ? this.of(typeParams?.params[0], context) : 'Object'
    if (meaning?.declarations.some(each => each.type.startsWith('Class')))
      return meaning.isImportedAsType ? 'Function' : name
    return meaning?.isImportedAsType ? 'Object' : `_designType(() => ${name})`
  }

  /** `undefined` for what may be a constructor when the app runs. */
  #ofDeclared({ declarations, unit }: Meaning, { aliases }: Context): string | undefined {
    const all = <Type extends Declaration['type']>(type: Type): Extract<Declaration, { type: Type }>[] =>
      declarations.filter(each => each.type === type) as []
    const inner = { unit, aliases: aliases + 1 }
    const members = [...all('TsEnumMember'), ...all('TsEnumDeclaration').flatMap(each => each.members)]
    if (members.length > 0) return common(members.map(kindOfMember))
    const [alias] = all('TsTypeAliasDeclaration')
    const [parameter] = all('TsTypeParameter')
    const kind = alias ? this.of(alias.typeAnnotation, inner) : parameter && this.of(parameter.constraint, inner)
    if (parameter) return PRIMITIVE.test(kind!) ? kind : 'Object'
    if (kind && kind !== 'Object') return kind
    if (declarations.some(each => /^(?:Class|Variable)/.test(each.type))) return undefined
    const interfaces = all('TsInterfaceDeclaration').flatMap(each => each.body.body)
    if (interfaces.some(each => each.type === 'TsCallSignatureDeclaration')) return 'Function'
    return declarations.length > 0 ? 'Object' : undefined
  }

  /** `(typeof ROLES)[number]` and `(typeof Role)[keyof typeof Role]`, which many projects write in place of an enum. */
  #ofConstantValues(holder: Swc.TsType, { unit, aliases }: Context): string {
    if (holder.type !== 'TsTypeQuery' || holder.exprName.type === 'TsImportType') return 'Object'
    const meaning = this.#names.meaningOf(holder.exprName, unit)
    const variable = meaning?.declarations.find(each => each.type === 'VariableDeclarator')
    if (!meaning || !variable) return 'Object'
    const context = { unit: meaning.unit, aliases: aliases + 1 }
    let type = (variable.id as Swc.BindingIdentifier).typeAnnotation?.typeAnnotation
    if (type?.type === 'TsTypeOperator') type = type.typeAnnotation
    if (type?.type === 'TsTupleType') return common(type.elemTypes.map(each => this.of(each.ty, context)))
    if (type?.type === 'TsTypeLiteral')
      return common(
        type.members.map(each => this.of((each as Swc.TsPropertySignature).typeAnnotation?.typeAnnotation, context)),
      )
    let value = variable.init
    while (value?.type === 'TsConstAssertion' || value?.type === 'TsSatisfiesExpression') value = value.expression
    const items =
      value?.type === 'ArrayExpression'
        ? value.elements.map(each => each?.expression)
        : value?.type === 'ObjectExpression'
          ? value.properties.map(each => (each as Swc.KeyValueProperty).value)
          : []
    return common(items.map(each => BY_SYNTAX[each?.type ?? ''] ?? 'Object'))
  }
}
