// What a template has while it renders.
import type { Values } from '../engine.ts'

export type Evaluate = (scope: Scope) => unknown

/** Gives a name, several, or a namespace's attribute a value. */
export type Assign = (scope: Scope, value: unknown) => void

/** Writes a part of a template. It returns only what a loop around it must know. */
export type Step = (scope: Scope, out: Output) => 'break' | 'continue' | void

export interface Output {
  text: string
  /** The template that this one extends. From then on it writes nothing itself. */
  parent?: Unit
}

/** A compiled file. */
export interface Unit {
  body: Step
  blocks: Map<string, Step>
}

/** One template with those that it extends. */
export interface Page {
  /** The versions of each block, the child's first. */
  blocks: Map<string, Step[]>
  top: Scope
}

export class Scope {
  readonly names: Map<string, unknown>
  readonly #outer: Scope | undefined
  page: Page | undefined

  constructor(outer?: Scope, values?: Values) {
    this.names = new Map(values && Object.entries(values))
    this.#outer = outer
    this.page = outer?.page
  }

  get(name: string): unknown {
    return this.names.has(name) ? this.names.get(name) : this.#outer?.get(name)
  }
}

export function capture(step: Step, scope: Scope): string {
  const out = { text: '' }
  step(scope, out)
  return out.text
}

export function writing(text: (scope: Scope) => string): Step {
  return (scope, out) => {
    if (!out.parent) out.text += text(scope)
  }
}
