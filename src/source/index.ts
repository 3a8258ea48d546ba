// All reading of users' source. Importing this loads no parser: the first question that needs one does.
export { flowOf, hasString, servesNothing, usesParameter, type Flow } from './flow.ts'
export { delegateIn, delegateOf, forwardingsOf } from './forwarding.ts'
export {
  callsTo,
  freeVariablesOf,
  hasNode,
  literalsOf,
  mentions,
  namesIn,
  ownNameOf,
  parametersOf,
  propertiesIn,
  syntaxOf,
  textOf,
  treeOf,
} from './live-function.ts'
export { parseExpression, parseProgram } from './parse.ts'
export { maskLiteral } from './secret-literals.ts'
export { callingsOf, leastOf, type Calling } from './wrapping.ts'
export { assignedNameAt, writtenCallAt, type WrittenCall } from './written-calls.ts'
export { writtenDecorators, type WrittenDecorator } from './written-decorators.ts'
