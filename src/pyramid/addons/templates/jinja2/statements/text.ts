// The statements that change how their text is written.
import { toHtml, toText } from '../writing.ts'
import type { Compiler, Statement } from '../compiler.ts'
import { Markup } from '../data.ts'
import type { Callable } from '../keywords.ts'
import { GLOBALS } from '../library/globals.ts'
import { capture, Scope, writing, type Evaluate } from '../scope.ts'
import type { Tag } from '../tag.ts'

export const autoescape: Statement = (tag, compiler) => {
  const isOn = tag.skip('true') || tag.skip('True')
  if (!isOn && !tag.skip('false') && !tag.skip('False')) throw tag.unexpected('true or false')
  const outer = compiler.write
  compiler.write = isOn ? toHtml : toText
  const body = compiler.body(tag, 'autoescape')
  compiler.write = outer
  return (scope, out) => body(new Scope(scope), out)
}

export const filter: Statement = (tag, compiler) => {
  const { write } = compiler
  const pipe = compiler.read(tag).pipe()
  const body = compiler.detached(() => compiler.body(tag, 'filter'))
  return writing(scope => write(pipe(new Markup(capture(body, new Scope(scope))), scope)))
}

/** One form of a message, as a catalogue has it: `{{ name }}` is `%(name)s`. Adds its names to `values`. */
function readMessage(opener: Tag, compiler: Compiler, values: Map<string, Evaluate>): [message: string, closer: Tag] {
  let message = ''
  for (const piece of compiler.pieces) {
    if (typeof piece === 'string') message += piece.replaceAll('%', '%%')
    else if (piece.isStatement) return [message, piece]
    else {
      const name = piece.name()
      if (piece.peek()) throw piece.error('Only a name may stand in a message.', 'Name the value: {% trans n=… %}.')
      if (!values.has(name)) values.set(name, scope => scope.get(name))
      message += `%(${name})s`
    }
  }
  throw opener.error('This statement is never closed.', 'Add {% endtrans %}.')
}

/** Asks the names `gettext` and `ngettext`, which the app may give every template. */
export const translate: Statement = (tag, compiler) => {
  const { write } = compiler
  const isTrimmed = tag.peek(1)?.text !== '=' && !tag.skip('notrimmed') && tag.skip('trimmed')
  const values = new Map<string, Evaluate>()
  while (tag.peek()) {
    if (values.size > 0) tag.expect(',')
    const name = tag.name()
    values.set(name, tag.skip('=') ? compiler.read(tag).expression() : scope => scope.get(name))
  }
  const [singular, next] = readMessage(tag, compiler, values)
  const counted = next.skip('pluralize') ? (next.take('name') ?? [...values.keys()][0]) : null
  if (counted === undefined) throw next.error('There is no value to count.', 'Name one: {% trans count=… %}.')
  const [plural, closer] = counted ? readMessage(tag, compiler, values) : ['', next]
  closer.expect('endtrans')
  closer.end()
  const [one, many] = [singular, plural].map(text => (isTrimmed ? text.trim().replace(/\s*\n\s*/g, ' ') : text))
  return writing(scope => {
    const valueOf = (name: string): unknown => (values.has(name) ? values.get(name)!(scope) : scope.get(name))
    const [name, ...args] = counted ? ['ngettext', one, many, valueOf(counted)] : ['gettext', one]
    const lookUp = scope.get(name) as Callable
    // Ours would fill in the values itself, unescaped.
    const message = lookUp === GLOBALS.get(name) ? (counted && args[2] !== 1 ? many : one) : lookUp(...args)
    return toText(message).replace(/%%|%\((.+?)\)s/g, (_, name?: string) => (name ? write(valueOf(name)) : '%'))
  })
}
