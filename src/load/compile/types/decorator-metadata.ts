// `emitDecoratorMetadata` by the TypeScript compiler's rules, from which swc's differ. It is written as one more
// decorator, after all the others, so that it is the first to run.
import type * as Swc from '@swc/core'
import type { DesignTypes } from './design-types.ts'
import type { Edit } from './edits.ts'
import type { Unit } from './names.ts'

type Parameter = Swc.Param | Swc.TsParameterProperty

/** An object in a type's place is an enum from a file that could not be read. */
export const metadataHelpers = (guessesEnums: boolean): string => `
function _design(types) { return (target, key) => { for (const [name, type] of Object.entries(types).reverse()) Reflect.metadata?.('design:' + name, type)(target, key) } }
function _designType(read) { let type; try { type = read() } catch {} if (typeof type === 'function') return type
  const values = ${guessesEnums} && type ? Object.values(type).map(value => typeof value) : []
  return values.length === 0 || values.some(kind => kind !== 'string' && kind !== 'number') ? Object : values.includes('number') ? Number : String }`

function typeOfParameter(parameter: Parameter | undefined): Swc.TsType | undefined {
  const whole = parameter?.type === 'Parameter' ? parameter.pat : parameter?.param
  const pattern = whole?.type === 'AssignmentPattern' ? whole.left : whole
  const type = (pattern as Swc.BindingIdentifier | undefined)?.typeAnnotation?.typeAnnotation
  if (pattern?.type !== 'RestElement') return type
  if (type?.type === 'TsArrayType') return type.elemType
  return type?.type === 'TsTypeReference' ? type.typeParams?.params[0] : undefined
}

export function metadataEdits(owner: Swc.Class, unit: Unit, designTypes: DesignTypes): Edit[] {
  const edits: Edit[] = []
  const of = (type: Swc.TsType | undefined): string => designTypes.of(type, { unit, aliases: 0 })
  const listOf = (parameters: Parameter[]): string => `[${parameters.map(each => of(typeOfParameter(each)))}]`

  function record(decorators: Swc.Decorator[] = [], parameters: Parameter[], types: () => string): void {
    const last = [...decorators, ...parameters.flatMap(each => each.decorators ?? [])].at(-1)
    if (last) edits.push({ start: last.span.end, end: last.span.end, text: ` @_design({ ${types()} })` })
  }

  function typesOfMethod({ kind, key, isStatic, function: { params, returnType, async } }: Swc.ClassMethod): string {
    if (kind === 'method') {
      const returned = returnType ? of(returnType.typeAnnotation) : async ? 'Promise' : 'void 0'
      return `type: Function, paramtypes: ${listOf(params)}, returntype: ${returned}`
    }
    const accessor = (wanted: Swc.MethodKind): Swc.Fn | undefined =>
      owner.body
        .filter(each => each.type === 'ClassMethod')
        .find(each => each.kind === wanted && each.isStatic === isStatic && nameOf(each.key) === nameOf(key))?.function
    const given = accessor('setter')?.params ?? []
    const type = typeOfParameter(given[0]) ?? accessor('getter')?.returnType?.typeAnnotation
    return `type: ${of(type)}, paramtypes: ${listOf(given)}`
  }

  for (const member of owner.body) {
    if (member.type === 'ClassProperty')
      record(member.decorators, [], () => `type: ${of(member.typeAnnotation?.typeAnnotation)}`)
    else if (member.type === 'ClassMethod' && member.function.body)
      record(member.function.decorators, member.function.params, () => typesOfMethod(member))
    else if (member.type === 'Constructor' && member.body)
      record(owner.decorators, member.params, () => `paramtypes: ${listOf(member.params)}`)
  }
  return edits
}

const nameOf = (key: Swc.PropertyName): unknown => (key.type === 'Computed' ? key : key.value)
