// A call at a place in the user's code, as plain text.
import type { Site } from '../base/index.ts'
import { dottedName, print } from './print.ts'
import { secrecyOfCallee } from './secret-literals.ts'
import { callAt, holderOf, type Written } from './source-file.ts'
import { bare, calledName, isCall, keyOf, namesOf, type Call, type Node } from './syntax.ts'

export interface WrittenCall {
  /** The last name of what is called. */
  name: string
  /** All of it, as `print` writes it. */
  text: string
  args: string[]
}

export function describeCall(call: Call): WrittenCall {
  const name = dottedName(namesOf(call.callee) ?? [calledName(call) ?? '']).replace(/^.*\./, '')
  return { name, text: print(call), args: call.arguments.map(each => print(each, secrecyOfCallee(name))) }
}

export function writtenCallAt(site: Site): WrittenCall | undefined {
  const call = callAt(site)
  return call && describeCall(call.node)
}

/** The name that a declarator or an assignment gives to its value. */
export function nameGivenBy(holder: Node | undefined): string | undefined {
  if (holder?.type === 'PropertyDefinition') return keyOf(holder)
  const target =
    holder?.type === 'VariableDeclarator'
      ? holder.id
      : holder?.type === 'AssignmentExpression'
        ? holder.left
        : undefined
  const name = target && (target.type === 'Identifier' ? target.name : keyOf(target))
  return name === 'exports' ? undefined : name
}

/** The variable that gets the result of the call at a place, or of the chain of calls that it is in. */
export function assignedNameAt(site: Site): string | undefined {
  let value: Written | undefined = callAt(site)
  while (value) {
    const holder = holderOf(value)
    const goesOn = holder?.type === 'MemberExpression' || (isCall(holder) && bare(holder.callee) === value.node)
    if (!goesOn) return nameGivenBy(holder)
    value = { ...value, node: holder }
  }
  return undefined
}
