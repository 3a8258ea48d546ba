// `p run --list` and `p run TASK --help`. Neither runs any of the project's code.
import { printableLines, shortPath } from '../../../base/index.ts'
import { outlineOf } from '../../../source/script-outline.ts'
import type { Call } from '../../command.ts'
import { formatTable } from '../../format/table.ts'
import { tasksIn } from './find-tasks.ts'
import { declaredOptions, formatOptions } from './task-options.ts'

export async function listTasks(folder: string, { out, notice }: Pick<Call, 'out' | 'notice'>): Promise<void> {
  const firstParagraph = (doc: string): string => doc.split(/\n\s*\n|\n@/)[0]!.replace(/\s+/g, ' ')
  const rows = [...tasksIn(folder)].map(([name, file]) => [name, firstParagraph(outlineOf(file).doc)])
  if (rows.length === 0) return notice(`There are no tasks. A task is a script in ${shortPath(folder)}/.`)
  await out.write(formatTable([{ title: 'Task', style: 'cyan' }, { title: 'Purpose' }], rows, out))
}

export function taskHelp(name: string, file: string): string {
  const { doc, options } = outlineOf(file)
  const lines = options ? formatOptions(declaredOptions(options, file)) : []
  const paragraphs = [
    `p run [URI] ${name} ${options ? '[options]' : '[-- argument ...]'}`,
    doc,
    lines.length > 0 && `Options:\n${lines.join('\n')}`,
    `It is ${shortPath(file)}. p run --help lists the flags that every task takes.`,
  ]
  return `${printableLines(paragraphs.filter(Boolean).join('\n\n'))}\n`
}
