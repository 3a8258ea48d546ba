// Small programs whose result depends on how they are compiled. Each exports `result`.

const DECORATED = { experimentalDecorators: true, emitDecoratorMetadata: true }

/** Each is also the type of a parameter, a property and a result. */
const TYPES = `string; number; boolean; bigint; symbol; object; any; unknown; void; never; null; undefined
  number | null; string | undefined; string | number; "a" | "b"; 1 | -2; true | false; \`a\${string}\`
  string[]; readonly string[]; Array<string>; ReadonlyArray<string>; [string, number]; string[] | null
  () => void; new () => object; { a: 1 }; keyof Shape; typeof ROLES; Shape["size"]; (string)
  Date; Date | null; Promise<string>; Map<string, 1>; Record<string, 1>; Partial<Shape>; Function; Object
  Own; Own | null; Own | Pet; Id; OwnShape; OwnKind; OwnKind.A; T; Text; string & { brand: 1 }
  Pet; Pet | undefined; TypeOnlyPet; Renamed; DefaultPet; all.Pet; all.Count; Shape; Callable
  Count; MaybeCount; Names; Handler; PetAlias; Branded; Key; Role; Level; Some; Box<string>
  Color; Color | null; Color.Red; Size; Mixed; Fixed; Space.Inner; Space.Flag; Ambient; AmbientKind
  LibraryId; LibraryShape; LibraryClass; LibraryKind; OnlyTypes`.split(/; |\n +/)

const METADATA = {
  'node_modules/library/package.json': { name: 'library', main: 'index.js', types: 'types/index.d.ts' },
  'node_modules/library/index.js': 'exports.LibraryClass = class LibraryClass {}\nexports.LibraryKind = { A: "a" }',
  'node_modules/library/types/index.d.ts': "export * from './inner.js'",
  'node_modules/library/types/inner.d.ts': `export type LibraryId = string
    export interface LibraryShape { a: 1 }
    export declare class LibraryClass { a: 1 }
    export declare enum LibraryKind { A = 'a' }`,
  'node_modules/@types/only-types/package.json': { name: '@types/only-types', types: 'index.d.ts' },
  'node_modules/@types/only-types/index.d.ts': 'export interface OnlyTypes { a: 1 }',
  'src/ambient.d.ts': 'type Ambient = number\ndeclare const enum AmbientKind { A = "a" }',
  'src/pet.ts': 'export class Pet { a = 1 }\nexport default class DefaultPet { b = 1 }',
  'src/kinds.ts': `import { Pet } from './pet.js'
    export interface Shape { size: number }
    export interface Callable { (): void }
    export type Count = number
    export type MaybeCount = Count | null
    export type Names = string[]
    export type Handler = () => void
    export type PetAlias = Pet
    export type Branded = string & { brand: 1 }
    export type Key = keyof Shape
    export type Box<Item> = Item
    export const ROLES = ['a', 'b'] as const
    export type Role = (typeof ROLES)[number]
    export const Level = { Low: 1, High: 2 } as const
    export type Level = (typeof Level)[keyof typeof Level]
    export type Some = Exclude<Role, 'a'>
    export enum Color { Red = 'red', Blue = 'blue' }
    export enum Size { Small, Large }
    export enum Mixed { A = 1, B = 'b' }
    export const enum Fixed { A = 'a' }
    export namespace Space { export class Inner { a = 1 } export type Flag = boolean }`,
  'src/all.ts': "export * from './kinds.js'\nexport { Pet, Pet as Renamed } from './pet.js'",
  'src/metadata.ts': `import 'reflect-metadata'
    import * as all from './all.js'
    import { Pet, Renamed, Shape, Callable, Count, MaybeCount, Names, Handler, PetAlias, Branded, Key, Box } from './all.js'
    import { ROLES, Role, Level, Some, Color, Size, Mixed, Fixed, Space } from './all.js'
    import DefaultPet from './pet.js'
    import type { Pet as TypeOnlyPet } from './pet.js'
    import { LibraryId, LibraryShape, LibraryClass, LibraryKind } from 'library'
    import { OnlyTypes } from 'only-types'
    class Own { a = 1 }
    type Id = number
    interface OwnShape { a: 1 }
    enum OwnKind { A, B }
    export const result: Record<string, unknown> = {}
    const named = (type: any): unknown => Array.isArray(type) ? type.map(named) : String(type && type.name)
    const note = (label: string): any => (target: object, key?: string) => {
      const keys = Reflect.getOwnMetadataKeys(target, key!)
      result[label] = keys.map(each => [each, named(Reflect.getOwnMetadata(each, target, key!))])
    }
    @note('class')
    export class Subject<T, Text extends string> {
      constructor(@note('constructor') Pet: Pet, @note('property') private b = 1, readonly c?: Count, ...rest: Date[]) {}
      ${TYPES.map((type, index) => `@note(${JSON.stringify(type)}) p${index}!: ${type}`).join('\n')}
      @note('method') method(${TYPES.map((type, index) => `a${index}: ${type}`)}): Count | null { return 1 }
      @note('untyped') untyped(a, b = 1, { c }: any = {}, [d] = [1], ...e) {}
      @note('async') static async later(this: unknown, ...all: Array<number>) {}
      @note('inferred') inferred = 1
      @note('guard') guard(a: unknown): a is string { return true }
      @note('asserts') check(a: unknown): asserts a {}
      @note('getter') get lone(): Count { return 1 }
      @note('pair') get pair() { return '' }
      set pair(value: string) {}
      overloaded(a: string): void
      overloaded(@note('parameter') a: Color, b?: Id) {}
    }
    @note('bare class') class Bare {}`,
}

const FIELDS = {
  'src/fields.ts': `class Base { constructor(given: object) { Object.assign(this, given) } set seen(value: number) { calls.push(value) } }
    const calls: number[] = []
    class Pet extends Base { name?: string; declare age: number; seen = 1; constructor(given: object, public kind = 'cat') { super(given) } }
    const pet = new Pet({ name: 'Tom', age: 3 })
    export const result = [String(pet.name), pet.age, pet.kind, calls, Object.keys(pet).sort()]`,
}

const ERASABLE = {
  'src/effect.ts': '(globalThis as any).effects = ["ran"]\nexport const unused = 1',
  'src/unused.ts': `import { unused } from './effect.EXT'
    export const result = (globalThis as any).effects ?? []`,
  'src/plain-fields.ts': `class Base { constructor() { (this as any).name = 'Tom' } }
    class Pet extends Base { name?: string }
    export const result = String(new Pet().name)`,
  'src/counter.ts':
    'export let count = 0\nexport function add(this: unknown) { count++; return this === undefined || this === globalThis }',
  'src/bindings.ts': `import { add, count } from './counter.EXT'
    const shadowed = (count: string) => count
    export const result = [add(), count, shadowed('own'), { count }]`,
}

const INTEROP = {
  'node_modules/callable/index.js': 'module.exports = Object.assign(() => "called", { member: 1 })',
  'node_modules/marked/index.js': 'exports.__esModule = true\nexports.default = "default"\nexports.member = 2',
  'src/interop.ts': `import * as callable from 'callable'
    import * as marked from 'marked'
    import inner from 'marked'
    export const result = [typeof callable, typeof (callable as any).default, marked.member, typeof inner]`,
}

const ORDER = {
  'src/reads.ts': 'export const seen = String((globalThis as any).between)',
  'src/order.ts': `;(globalThis as any).between = 'set'
    import { seen } from './reads.js'
    export const result = seen`,
}

const WHOLE_PROGRAM = {
  'src/global.d.ts': 'declare const enum Status { Open = 1, Shut, Lost = -1, Word = "word" }',
  'src/declared.d.ts':
    'export declare const enum Flag { A = 1 << 2, B = A | 1 }\nexport declare namespace In { const enum Deep { X = "x" } }',
  'node_modules/flags/package.json': { name: 'flags', types: 'index.d.ts' },
  'node_modules/flags/index.d.ts': 'export declare const enum Mode { Read = "r" }',
  'src/shapes.ts': 'export interface Shape { a: 1 }\nexport type Id = string\nexport const value = 1',
  'src/barrel.ts': "import { Id } from './shapes.js'\nexport { Shape, value } from './shapes.js'\nexport { Id }",
  'src/constants.ts': `import { Flag, In } from './declared.js'
    import { Mode } from 'flags'
    import { value } from './barrel.js'
    const own = (Flag: { A: string }) => Flag.A
    export const result = [Status.Open.toFixed(1), Status['Shut'], 1 - Status.Lost, Status.Word, Flag.B, In.Deep.X, Mode.Read, own({ A: 'own' }), value]`,
}

const ALL = { ...FIELDS, ...ERASABLE, ...INTEROP, ...ORDER, ...WHOLE_PROGRAM }
const PER_FILE = { ...FIELDS, ...ERASABLE, ...INTEROP, ...ORDER }
const TSX_METADATA = {
  'src/metadata.ts': `import 'reflect-metadata'
    const note = (..._: unknown[]) => {}
    class Subject { @note name!: string }
    export const result = Reflect.getMetadataKeys(Subject.prototype, 'name')`,
}
const NODE_NEXT = { module: 'nodenext', target: 'es2022', ...DECORATED }

/** Which tool compiles which files, with which tsconfig, in a package of which type. */
export const PROJECTS = [
  { tool: 'tsc 5', options: {}, files: ALL },
  { tool: 'tsc 5', options: { module: 'commonjs', target: 'es2021', ...DECORATED }, files: { ...ALL, ...METADATA } },
  { tool: 'tsc 5', options: { ...NODE_NEXT, strict: true }, files: { ...ALL, ...METADATA } },
  { tool: 'tsc 5', type: 'module', options: NODE_NEXT, files: { ...ALL, ...METADATA } },
  { tool: 'tsc 6', options: { module: 'commonjs', ...DECORATED }, files: { ...ALL, ...METADATA } },
  { tool: 'tsc 7', type: 'module', options: DECORATED, files: { ...ALL, ...METADATA } },
  { tool: 'tsc 7', options: { module: 'commonjs', ...DECORATED }, files: { ...ALL, ...METADATA } },
  {
    tool: 'tsc 7',
    options: { module: 'nodenext', target: 'es2020', strict: false, ...DECORATED },
    files: { ...ALL, ...METADATA },
  },
  { tool: 'tsx', options: {}, files: PER_FILE },
  { tool: 'tsx', type: 'module', options: { target: 'es2020', ...DECORATED }, files: { ...PER_FILE, ...TSX_METADATA } },
  { tool: 'tsx', type: 'module', options: { verbatimModuleSyntax: true }, files: PER_FILE },
  { tool: 'node', type: 'module', options: { target: 'es2020' }, files: { ...ERASABLE, ...INTEROP } },
  { tool: 'node', options: {}, files: { ...ERASABLE, ...INTEROP } },
]
