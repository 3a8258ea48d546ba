// Collects generated code and links it into functions.
import type { CompiledTemplate, TemplateFile, Values } from '../engine.ts'
import { failureAt, type ExpressionSite } from '../template-error.ts'
import { FRAGMENT, type Fragment, type Macro } from './macro.ts'
import { runtime } from './runtime.ts'

/** The body of one function, which appends to `$out`. Neighbouring texts become one string. */
export class Code {
  #statements: string[] = []
  #text = ''

  text(text: string): void {
    this.#text += text
  }

  statement(code: string): void {
    if (this.#text !== '') this.#statements.push(`$out += ${JSON.stringify(this.#text)};`)
    this.#text = ''
    this.#statements.push(code)
  }

  /** Appends the string that `code` evaluates to. */
  write(code: string): void {
    this.statement(`$out += ${code};`)
  }

  finish(): string {
    this.statement('')
    return this.#statements.join('\n')
  }
}

export interface PageTemplate extends CompiledTemplate, Macro {
  readonly macros: Record<string, PageTemplate>
}

export interface Program {
  /** The first is the template itself. */
  fragments: Code[]
  /** From a macro's name to its place in `fragments`. */
  macros: Map<string, number>
  sites: ExpressionSite[]
}

const HELPERS = [...Object.keys(runtime), '$load', '$fragments', '$sites', '$fail'].join(', ')

// `with` finds the view's names at run time, and an unknown one is a ReferenceError. It slows only those: the
// template's own variables and the helpers are declared inside it, where V8 resolves them when it compiles.
const functionOf = (body: string): string => `($scope, $globals, $slots) => (() => {
  with ($builtins) with ($scope) return function ($helpers, $scope, $globals, $slots) {
    'use strict'
    const { ${HELPERS} } = $helpers
    let $out = '', $at = -1, $value;
    try { ${body} } catch ($error) { throw $fail($error, $at) }
    return $out
  }
})()($helpers, $scope, $globals, $slots)`

export function link(program: Program, template: TemplateFile<PageTemplate>): PageTemplate {
  const fragments: Fragment[] = []
  const macros: PageTemplate['macros'] = Object.create(null)
  const builtins: Values = { __proto__: null, nothing: null, repeat: {}, $language: {}, macros }
  const helpers = {
    ...runtime,
    $load: (name: string, line: number) => template.load(name, line)(),
    $fragments: fragments,
    $sites: program.sites,
    $fail: (error: unknown, at: number) => failureAt(program.sites[at] ?? { file: template.file }, error),
  }
  const source = `return [${program.fragments.map(code => functionOf(code.finish())).join(',\n')}]`
  fragments.push(...Function('$builtins', '$helpers', source)(builtins, helpers))

  function templateOf(fragment: Fragment): PageTemplate {
    const render = (values: Values): string => {
      const globals = Object.assign(Object.create(null), values)
      return fragment(globals, globals, Object.create(null))
    }
    return Object.assign(render, { macros, [FRAGMENT]: fragment })
  }
  for (const [name, index] of program.macros) macros[name] = templateOf(fragments[index]!)
  return (builtins.template = templateOf(fragments[0]!))
}
