import type { Statement } from '../compiler.ts'
import { block, extend, importAll, importNames, include } from './files.ts'
import { condition, loop, loopControl } from './flow.ts'
import { callWithBody, macro } from './macros.ts'
import { evaluate, set, withNames } from './names.ts'
import { autoescape, filter, translate } from './text.ts'

export { renderPage } from './files.ts'

export const STATEMENTS = new Map<string, Statement>(
  Object.entries({
    if: condition,
    for: loop,
    break: loopControl('break'),
    continue: loopControl('continue'),
    set,
    with: withNames,
    do: evaluate,
    macro,
    call: callWithBody,
    extends: extend,
    block,
    include,
    import: importAll,
    from: importNames,
    autoescape,
    filter,
    trans: translate,
  }),
)
