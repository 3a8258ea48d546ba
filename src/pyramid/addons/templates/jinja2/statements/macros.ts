import type { Compiler, Statement } from '../compiler.ts'
import { Markup } from '../data.ts'
import { call } from '../expressions.ts'
import { asKeywords, splitKeywords, type Callable } from '../keywords.ts'
import { capture, Scope, writing, type Evaluate, type Step } from '../scope.ts'
import type { Tag } from '../tag.ts'

type Parameter = [name: string, fallback: Evaluate | undefined]

function readParameters(tag: Tag, compiler: Compiler): Parameter[] {
  return tag.list(')', () => [tag.name(), tag.skip('=') ? compiler.read(tag).expression() : undefined])
}

/** What no parameter takes is in `varargs` and `kwargs`. */
function macroOf(parameters: Parameter[], body: Step, definedIn: Scope): Callable {
  return (...args) => {
    const [positional, given] = splitKeywords(args)
    const { caller, ...kwargs } = given
    const scope = new Scope(definedIn, { caller, kwargs, varargs: positional.slice(parameters.length) })
    parameters.forEach(([name, fallback], index) => {
      const value = Object.hasOwn(given, name) ? given[name] : positional[index]
      delete kwargs[name]
      scope.names.set(name, value === undefined ? fallback?.(scope) : value)
    })
    return new Markup(capture(body, scope))
  }
}

export const macro: Statement = (tag, compiler) => {
  const name = tag.name()
  tag.expect('(')
  const parameters = readParameters(tag, compiler)
  const body = compiler.detached(() => compiler.body(tag, 'macro'))
  return scope => void scope.names.set(name, macroOf(parameters, body, scope))
}

/** Calls a macro with its own body as `caller`. */
export const callWithBody: Statement = (tag, compiler) => {
  const { write } = compiler
  const reader = compiler.read(tag)
  const parameters = tag.skip('(') ? readParameters(tag, compiler) : []
  const callee = reader.path(false)
  tag.expect('(')
  const args = reader.arguments()
  const body = compiler.detached(() => compiler.body(tag, 'call'))
  return writing(scope => {
    const [positional, keywords] = splitKeywords(args(scope))
    const caller = macroOf(parameters, body, scope)
    return write(call(callee, scope, [...positional, asKeywords({ ...keywords, caller })]))
  })
}
