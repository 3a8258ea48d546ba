// Inheritance, includes and imports.
import type { Compiler, Statement } from '../compiler.ts'
import { Markup } from '../data.ts'
import { GLOBALS } from '../library/globals.ts'
import { capture, Scope, writing, type Output, type Step, type Unit } from '../scope.ts'
import type { Tag } from '../tag.ts'

const MOST_PARENTS = 100

function renderBlock([body, ...inherited]: Step[], scope: Scope): Markup {
  return new Markup(capture(body!, new Scope(scope, { super: superOf(inherited, scope) })))
}

function superOf(versions: Step[], scope: Scope): unknown {
  if (versions.length === 0) return undefined
  return Object.assign(() => renderBlock(versions, scope), { super: superOf(versions.slice(1), scope) })
}

/** Renders a template and those that it extends. `top` has what they defined. */
export function renderPage(first: Unit, outer: Scope): { text: string; top: Scope } {
  const self: Record<string, () => Markup> = Object.create(null)
  const top = new Scope(new Scope(outer, { self }))
  const blocks = new Map<string, Step[]>()
  top.page = { blocks, top }
  let text = ''
  for (let unit: Unit | undefined = first, parents = 0; unit; parents++) {
    if (parents > MOST_PARENTS) throw new Error('The templates extend each other in a circle.')
    for (const [name, body] of unit.blocks) {
      blocks.set(name, [...(blocks.get(name) ?? []), body])
      self[name] = () => renderBlock(blocks.get(name)!, top)
    }
    const out: Output = { text }
    unit.body(top, out)
    text = out.text
    unit = out.parent
  }
  return { text, top }
}

/** Reads a template's name, or a list of which the first that exists counts. */
function readTemplate(tag: Tag, compiler: Compiler): (scope: Scope) => Unit | undefined {
  const { template } = compiler
  const names = compiler.read(tag).expression()
  const mayLack = tag.skip('ignore', 'missing')
  const load = (name: unknown) => template.load(String(name), tag.site.line)
  if (names.fixed !== undefined && !mayLack) return load(names.fixed)
  return scope => {
    const choices = [names(scope)].flat()
    if (choices.length === 1 && !mayLack) return load(choices[0])()
    const found = choices.find(name => template.find(String(name)))
    return found === undefined && mayLack ? undefined : load(found ?? choices.at(-1))()
  }
}

/** Reads `with context` or `without context`, and gives the scope that the other template starts from. */
function readContext(tag: Tag, byDefault: boolean): (scope: Scope) => Scope {
  const isShared = tag.skip('with', 'context') || (!tag.skip('without', 'context') && byDefault)
  return scope => (isShared ? scope : GLOBALS)
}

export const extend: Statement = (tag, compiler) => {
  const parent = readTemplate(tag, compiler)
  return (scope, out) => {
    if (out.parent) throw new Error('A template can extend only one other.')
    out.parent = parent(scope)
  }
}

export const block: Statement = (tag, compiler) => {
  const name = tag.name()
  const [isScoped, isRequired] = [tag.skip('scoped'), tag.skip('required')]
  const [body, closer] = compiler.detached(() => compiler.bodyUpTo(tag, ['endblock']))
  closer.name()
  closer.skip(name)
  closer.end()
  if (compiler.blocks.has(name)) throw tag.error(`The block "${name}" is defined twice.`)
  compiler.blocks.set(name, body)
  return writing(scope => {
    const versions = scope.page!.blocks.get(name)!
    if (isRequired && versions.length === 1) throw new Error(`No template fills the required block "${name}".`)
    return String(renderBlock(versions, isScoped ? scope : scope.page!.top))
  })
}

export const include: Statement = (tag, compiler) => {
  const template = readTemplate(tag, compiler)
  const context = readContext(tag, true)
  return writing(scope => {
    const unit = template(scope)
    return unit ? renderPage(unit, context(scope)).text : ''
  })
}

const exportsOf = (unit: Unit | undefined, outer: Scope): Map<string, unknown> =>
  unit ? renderPage(unit, outer).top.names : new Map()

export const importAll: Statement = (tag, compiler) => {
  const template = readTemplate(tag, compiler)
  tag.expect('as')
  const name = tag.name()
  const context = readContext(tag, false)
  return scope => void scope.names.set(name, Object.fromEntries(exportsOf(template(scope), context(scope))))
}

export const importNames: Statement = (tag, compiler) => {
  const template = readTemplate(tag, compiler)
  tag.expect('import')
  const names: [theirs: string, ours: string][] = []
  do {
    const name = tag.name()
    names.push([name, tag.skip('as') ? tag.name() : name])
  } while (tag.skip(','))
  const context = readContext(tag, false)
  return scope => {
    const exported = exportsOf(template(scope), context(scope))
    for (const [theirs, ours] of names) scope.names.set(ours, exported.get(theirs))
  }
}
