// Walks a page's tree and writes the code of its TAL and METAL statements.
import { decodeEntities } from '../values.ts'
import { writeAttributes } from './attributes.ts'
import type { Expressions } from './expressions.ts'
import { parseMarkup, type Element, type Node, type Text } from './markup.ts'
import { Code, type Program } from './program.ts'
import type { Piece } from './scanner.ts'
import { clausesOf, readBinding, readElement, type ReadElement } from './statements.ts'
import type { Language } from './translation.ts'

const DEEPEST = 200
const RAW_TEXT_ELEMENT = /^(?:script|style)$/i

/** What holds at one point of the template. */
interface Position {
  code: Code
  /** The variables that the statements around it have declared in this function. */
  locals: string[]
  /** The variable of the nearest `tal:switch`. */
  switch?: string | undefined
  /** Inside `i18n:translate`: the variable that collects the named parts, and their names. */
  message?: { parts: string; names: Set<string> } | undefined
  interpolates: boolean
  depth: number
}

type Current = ReadElement & { element: Element }

/** Writes the code of one statement, and calls `inner` for what it encloses. */
type Step = (statement: Piece, at: Position, inner: (at: Position) => void, current: Current) => void

const scopeOf = ({ locals }: Position): string =>
  locals.length === 0 ? '$scope' : `$extend($scope, { ${[...new Set(locals)].join(', ')} })`

const declaring = (at: Position, names: string[]): Position => ({ ...at, locals: [...at.locals, ...names] })

export class PageCompiler {
  readonly #source: string
  readonly #expressions: Expressions
  readonly #program: Program
  readonly #definedSlots: string[] = []
  #variables = 0

  constructor(source: string, expressions: Expressions) {
    this.#source = source
    this.#expressions = expressions
    this.#program = { fragments: [], macros: new Map(), sites: expressions.sites }
  }

  compile(): Program {
    this.#fragment({ interpolates: true, depth: 0 }, at => this.#nodes(parseMarkup(this.#source), at))
    return this.#program
  }

  #variable(): string {
    return `$${++this.#variables}`
  }

  /** Compiles a function of its own and returns its index. */
  #fragment({ interpolates, depth }: Pick<Position, 'interpolates' | 'depth'>, body: (at: Position) => void): number {
    const code = new Code()
    const index = this.#program.fragments.push(code) - 1
    body({ code, locals: [], interpolates, depth })
    return index
  }

  #nodes(nodes: Node[], at: Position): void {
    for (const node of nodes) {
      if (node.kind === 'text') this.#text(node, at)
      else this.#element(this.#read(node, at), at)
    }
  }

  #read(element: Element, { depth }: Position): Current {
    if (depth < DEEPEST) return { element, ...readElement(element, this.#expressions) }
    throw this.#expressions.error(`Elements are nested more than ${DEEPEST} deep.`, {
      ...element,
      text: `<${element.name}>`,
    })
  }

  #text(node: Text, { code, interpolates }: Position): void {
    if (node.text.startsWith('<!--!')) return
    if (node.text.startsWith('<!--?')) return code.text(`<!--${node.text.slice(5)}`)
    const block = node.text.startsWith('<!--') ? null : /<\?python\b/.exec(node.text)
    if (block) {
      const written = { text: block[0], start: node.start + block.index }
      throw this.#expressions.error(
        'Blocks of code are not supported.',
        written,
        'Use tal:define, or compute it in the view.',
      )
    }
    if (!interpolates) return code.text(node.text)
    for (const part of this.#expressions.parts(node)) {
      if (part.kind === 'text') {
        code.text(part.text)
      } else {
        const insertion = this.#expressions.interpolation({ ...part, text: decodeEntities(part.text) })
        code.write(`${insertion.isStructure ? '$toText' : '$toHtml'}(${insertion.code})`)
      }
    }
  }

  #element(current: Current, outer: Position): void {
    const { statements } = current
    const setting = statements.interpolation?.text.trim()
    const interpolates = setting === undefined ? outer.interpolates : !/^(?:false|off)$/i.test(setting)
    const steps = this.#steps.filter(([name]) => statements[name])
    const from = (index: number) => (at: Position) => {
      const [name, step] = steps[index] ?? []
      if (name && step) step(statements[name]!, at, from(index + 1), current)
      else this.#tag(current, at, inner => this.#content(current, inner))
    }
    const around = this.#expressions.attributes
    this.#expressions.attributes = current.attributes
    from(0)({ ...outer, interpolates, depth: outer.depth + 1 })
    this.#expressions.attributes = around
  }

  #content(current: Current, at: Position): void {
    const { element, statements } = current
    const children = (inner = at) => this.#nodes(element.children, inner)
    if (statements.content) this.#insert(statements.content, at, children, current)
    else if (statements['i18n:translate']) this.#translate(statements['i18n:translate'], at, children)
    else children()
  }

  #insert(statement: Piece, { code }: Position, original: () => void, { element, statements }: Current): void {
    const { code: value, isStructure } = this.#expressions.insertion(statement)
    const isRawText = statement === statements.content && RAW_TEXT_ELEMENT.test(element.name)
    const write = isStructure ? '$toText' : isRawText ? '$toRawText' : '$toHtml'
    const shown = statements['i18n:translate'] ? '$translateValue($globals, $language, $value)' : '$value'
    code.statement(`if (($value = ${value}) !== $default) $out += ${write}(${shown}); else {`)
    original()
    code.statement('}')
  }

  #tag({ element, statements, attributes, isBlock }: Current, at: Position, content: (at: Position) => void): void {
    const { code } = at
    const omit = statements['omit-tag']
    if (isBlock || omit?.text.trim() === '') return content(at)
    const shown = omit && this.#variable()
    const unlessOmitted = (write: () => void): void => {
      if (shown) code.statement(`if (${shown}) {`)
      write()
      if (shown) code.statement('}')
    }
    const needsEndTag = element.endTag === undefined && statements.content !== undefined
    if (omit) code.statement(`const ${shown} = !$isTrue(${this.#expressions.value(omit)});`)
    unlessOmitted(() => {
      code.text(`<${element.name}`)
      writeAttributes(code, attributes, { statements, ...at }, this.#expressions)
      code.text(needsEndTag ? '>' : element.tail)
    })
    content(at)
    unlessOmitted(() => code.text(needsEndTag ? `</${element.name}>` : (element.endTag ?? '')))
  }

  #defineMacro: Step = (statement, at, inner) => {
    const name = statement.text.trim()
    if (this.#program.macros.has(name))
      throw this.#expressions.error(`The macro "${name}" is defined twice.`, statement)
    this.#program.macros.set(name, this.#program.fragments.length)
    at.code.write(`$fragments[${this.#fragment(at, inner)}](${scopeOf(at)}, $globals, $slots)`)
  }

  #onError: Step = (statement, at, inner, current) => {
    const before = this.#variable()
    at.code.statement(`const ${before} = $out; try {`)
    inner(at)
    at.code.statement(`} catch ($error) { $out = ${before}; const error = $describeError($error, $sites[$at]?.line);`)
    // What is computed may be what failed, so only the fixed attributes are written.
    const attributes = current.attributes.filter(({ value }) => !value.includes('${'))
    const fallback = { ...current, attributes, statements: { content: statement } }
    this.#tag(fallback, at, () => this.#insert(statement, at, () => {}, fallback))
    at.code.statement('}')
  }

  #defineSlot: Step = (statement, at, inner) => {
    const slot = this.#variable()
    this.#definedSlots.push(statement.text.trim())
    at.code.statement(`const ${slot} = $slots[${JSON.stringify(statement.text.trim())}];`)
    at.code.statement(
      `if (${slot}) $out += ${slot}.fragment($extend(${scopeOf(at)}, { $language: ${slot}.language }), $globals, ${slot}.slots); else {`,
    )
    inner(at)
    at.code.statement('}')
  }

  #define: Step = (statement, at, inner) => {
    const bindings = clausesOf(statement).map(clause => readBinding(clause, this.#expressions))
    for (const { isGlobal, names, pattern, expression } of bindings) {
      // The value is taken outside the block that declares the name, so that `x x + 1` sees the outer x.
      at.code.statement(`$value = ${this.#expressions.value(expression)}; { let ${pattern} = $value;`)
      if (isGlobal) at.code.statement(`${names.map(name => `$globals.${name} = ${name};`).join(' ')} }`)
    }
    const locals = bindings.filter(binding => !binding.isGlobal)
    inner(
      declaring(
        at,
        locals.flatMap(binding => binding.names),
      ),
    )
    at.code.statement('}'.repeat(locals.length))
  }

  #case: Step = (statement, at, inner) => {
    if (!at.switch) throw this.#expressions.error('tal:case needs a tal:switch on an element around it.', statement)
    const matches = `($value = ${this.#expressions.value(statement)}) === $default || $value === ${at.switch}.value`
    at.code.statement(`if (${at.switch}.open && (${matches})) { ${at.switch}.open = false;`)
    inner(at)
    at.code.statement('}')
  }

  #condition: Step = (statement, at, inner) => {
    at.code.statement(`if ($isTrue(${this.#expressions.value(statement)})) {`)
    inner(at)
    at.code.statement('}')
  }

  #repeat: Step = (statement, at, inner, { element, isBlock }) => {
    const { names, pattern, expression } = readBinding(statement, this.#expressions)
    const [loop, loops] = [this.#variable(), this.#variable()]
    const site = this.#expressions.sites.length
    at.code.statement(`const ${loop} = new $Loop(${this.#expressions.value(expression)});`)
    at.code.statement(`const ${loops} = { ...repeat, ${names.map(name => `${name}: ${loop}`).join(', ')} };`)
    at.code.statement(`for (const repeat = ${loops}; ${loop}.index < ${loop}.items.length; ${loop}.index++) {`)
    at.code.statement(`$at = ${site}; let ${pattern} = ${loop}.items[${loop}.index];`)
    // An element that begins its line does so each time.
    const indent = /\n[ \t]*$/.exec(this.#source.slice(Math.max(0, element.start - 200), element.start))?.[0]
    if (indent && !isBlock) at.code.statement(`if (${loop}.index > 0) $out += ${JSON.stringify(indent)};`)
    inner(declaring(at, ['repeat', ...names]))
    at.code.statement('}')
  }

  #switch: Step = (statement, at, inner) => {
    const variable = this.#variable()
    const value = statement.text.trim() === '' ? 'true' : this.#expressions.value(statement)
    at.code.statement(`const ${variable} = { value: ${value}, open: true };`)
    inner({ ...at, switch: variable })
  }

  #language(key: keyof Language): Step {
    return (statement, at, inner) => {
      const value = key === 'target' ? this.#expressions.value(statement) : JSON.stringify(statement.text.trim())
      at.code.statement(`$value = ${value}; if ($value === $default) $value = null;`)
      at.code.statement(`$value = { ...$language, ${key}: $value }; { const $language = $value;`)
      inner(declaring(at, ['$language']))
      at.code.statement('}')
    }
  }

  /** Writes `finish`, which is code that makes text of what `body` has written into `$out`. */
  #captured({ code }: Position, body: () => void, finish: string): void {
    const before = this.#variable()
    code.statement(`{ const ${before} = $out; $out = '';`)
    body()
    code.statement(`$out = ${before} + ${finish}; }`)
  }

  #translate(statement: Piece, at: Position, content: (at: Position) => void): void {
    const message = { parts: this.#variable(), names: new Set<string>() }
    const id = JSON.stringify(statement.text.trim())
    at.code.statement(`const ${message.parts} = new $Map();`)
    this.#captured(
      at,
      () => content({ ...at, message }),
      `$translateContent($globals, $language, ${id}, $out, ${message.parts})`,
    )
  }

  #name: Step = (statement, at, inner) => {
    const name = statement.text.trim()
    if (!at.message)
      throw this.#expressions.error('i18n:name needs an i18n:translate on an element around it.', statement)
    if (at.message.names.has(name))
      throw this.#expressions.error(`The message has two parts named "${name}".`, statement)
    at.message.names.add(name)
    const keep = `${at.message.parts}.set(${JSON.stringify(name)}, $out)`
    this.#captured(at, () => inner(at), `(${keep}, ${JSON.stringify(`\${${name}}`)})`)
  }

  #useMacro: Step = (statement, at, _inner, { element, statements }) => {
    const [firm, yielding]: [string[], string[]] = [[], []]
    for (const filling of this.#fillings(element, at)) {
      const slotsBefore = this.#definedSlots.length
      const index = this.#fragment(at, inner => this.#element(filling, inner))
      const name = filling.statements['fill-slot']!.text.trim()
      // A filling that defines its slot again wraps what its own users put there. Any other gives way to that.
      const list = this.#definedSlots.includes(name, slotsBefore) ? firm : yielding
      list.push(`[${JSON.stringify(name)}]: { fragment: $fragments[${index}], slots: $slots, language: $language }`)
    }
    const slots = ['__proto__: null', ...yielding, ...(statements['extend-macro'] ? ['...$slots'] : []), ...firm].join(
      ', ',
    )
    at.code.write(`$fragmentOf(${this.#expressions.value(statement)})(${scopeOf(at)}, $globals, { ${slots} })`)
  };

  /** The elements below `parent` that fill a slot of the macro that it uses. */
  *#fillings(parent: Element, at: Position): Generator<Current> {
    for (const child of parent.children) {
      if (child.kind === 'text') continue
      const current = this.#read(child, at)
      const { 'fill-slot': fills, 'use-macro': uses, 'extend-macro': extended } = current.statements
      if (fills) yield current
      else if (!uses && !extended) yield* this.#fillings(child, { ...at, depth: at.depth + 1 })
    }
  }

  /** From the outermost to the innermost, whatever their order in the tag. */
  readonly #steps: [keyof ReadElement['statements'], Step][] = [
    ['i18n:name', this.#name],
    ['define-macro', this.#defineMacro],
    ['on-error', this.#onError],
    ['define-slot', this.#defineSlot],
    ['define', this.#define],
    ['case', this.#case],
    ['condition', this.#condition],
    ['repeat', this.#repeat],
    ['switch', this.#switch],
    ['i18n:domain', this.#language('domain')],
    ['i18n:context', this.#language('context')],
    ['i18n:target', this.#language('target')],
    ['use-macro', this.#useMacro],
    ['extend-macro', this.#useMacro],
    ['replace', (statement, at, inner, current) => this.#insert(statement, at, () => inner(at), current)],
  ]
}
