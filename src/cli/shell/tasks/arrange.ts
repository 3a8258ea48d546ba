import type { Options } from 'yargs'
import { isFile } from '../../../load/index.ts'
import { outlineOf } from '../../../source/script-outline.ts'
import { COMMON_FLAGS, dashed, spellingsOf } from '../../arguments.ts'
import { taskFile } from './find-tasks.ts'

const VARIABLE = /^[A-Za-z_][\w.-]*=/

/**
 * Moves what follows the name of a task behind `--`, but for the command's own flags and its variables. A task that
 * declares no options gets only `--help` that way, so that a mistyped `--sandbox` is never taken for one of its own.
 */
export function arrangeForTask(args: string[], flags: Record<string, Options>): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length
  const ours = new Map(
    Object.entries({ ...flags, debug: COMMON_FLAGS.debug! }).flatMap(([name, flag]) =>
      spellingsOf(name, flag).map(spelling => [dashed(spelling), flag]),
    ),
  )
  const [kept, moved]: [string[], string[]] = [[], []]
  let uri: string | undefined
  let options: Record<string, unknown> | undefined
  let isTask = false
  for (let index = 0; index < end; index++) {
    const argument = args[index]!
    const flag = ours.get(argument.replace(/=.*/s, ''))
    const isFlagsValue = /^-[^=]+$/.test(args[index - 1] ?? '') && moved.at(-1) === args[index - 1]
    if (flag)
      kept.push(argument, ...(flag.type === 'boolean' || argument.includes('=') ? [] : args.slice(++index, index + 1)))
    else if (isTask && (/^(?:--help|-h)$/.test(argument) || (options && (isFlagsValue || !VARIABLE.test(argument)))))
      moved.push(argument)
    else {
      kept.push(argument)
      if (isTask || argument.startsWith('-') || VARIABLE.test(argument)) continue
      const file = isFile(argument.replace(/#.*/s, '')) ? undefined : taskFile(argument, uri)
      if (file) [isTask, options] = [true, outlineOf(file).options]
      else uri = argument
    }
  }
  return moved.length > 0 ? [...kept, '--', ...moved, ...args.slice(end + 1)] : args
}
