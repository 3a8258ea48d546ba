// Which variables a failed load was in want of. It is a guess, and is only ever shown or tried as one.
import { framesAbove, isUsersFile, messageOf, type Place, type UserError } from '../base/index.ts'
import { isFile, isInstalled, loadedFiles, readSource, usersFrames } from '../load/index.ts'
import { onMissingVariable } from '../process/environment.ts'
import type { Undo } from '../process/patch.ts'

export interface WantedVariable {
  name: string
  /** What the app said of it. */
  complaint: string
}

const NAME = /(?<![\w$])[A-Z][A-Z\d]*(?:_[A-Z\d]+)*(?![\w$])/g
const ABOUT_A_VALUE =
  /undefined|null|requir|missing|empty|invalid|must|expected|not (?:set|defined|provided|found|exist)/i
/** Lines around a frame in which the failing call's arguments, or the check before a `throw`, stand. */
const [LINES_BEFORE, LINES_AFTER] = [3, 10]

/** The variables that the user's own code asked for in vain, in the order of their last reads. */
export function watchMissingVariables(): { names: Set<string>; stop: Undo } {
  const names = new Set<string>()
  const stop = onMissingVariable((name, callee) => {
    if (/^[A-Z]/.test(name) && framesAbove(callee, 3).some(frame => isUsersFile(frame.getFileName()))) {
      names.delete(name)
      names.add(name)
    }
  })
  return { names, stop }
}

const wordsOf = (text: string): string[] =>
  text
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .match(/[a-z]{2,}/g) ?? []

/** The lines of a text that speak of a name, up to the next name. */
function complaintAbout(name: string, text: string, names: string[]): string {
  // In zod's report, the message comes after the path and what was expected before it.
  const issue = text.split(/\n {2}\},\n/).find(part => part.includes(`"${name}"`) && part.includes('"path"'))
  if (issue) return /"message": "(.*)"/.exec(issue)?.[1]?.replaceAll('\\"', '"') ?? issue
  const rest = text.slice(text.indexOf(name) + name.length)
  const ends = names.filter(other => other !== name).map(other => rest.indexOf(other) >>> 0)
  return rest.slice(0, Math.min(300, ...ends))
}

function linesAround({ file, line }: Place): string {
  if (line === undefined || !isFile(file)) return ''
  return readSource(file)
    .split('\n')
    .slice(Math.max(0, line - 1 - LINES_BEFORE), line + LINES_AFTER)
    .join('\n')
}

export interface Evidence {
  /** From `watchMissingVariables`. */
  missing: Set<string>
  /** The end of what the app printed. */
  output: string
  /** Those whose values are ours, and may be refused in their turn. */
  assumed: string[]
}

export function wantedVariables(error: UserError, { missing, output, assumed }: Evidence): WantedVariable[] {
  const { cause } = error
  if (cause instanceof SyntaxError && !/JSON/.test(cause.message)) return []
  if (/^(?:Syntax error|There is no file|The (?:package|alias|native part|Prisma client) )/.test(error.problem))
    return []
  const isOpen = (name: string): boolean => !process.env[name] || assumed.includes(name)
  const empty = Object.keys(process.env).filter(name => process.env[name] === '')
  let usersText: string | undefined
  const isVariable = (name: string): boolean =>
    missing.has(name) ||
    name in process.env ||
    new RegExp(String.raw`(?<![\w$])${name}${name.includes('_') ? '\\b' : String.raw`['"]?[!?]?:`}`).test(
      (usersText ??= loadedFiles()
        .flatMap(file => (!isInstalled(file) && isFile(file) ? readSource(file) : []))
        .join('\n')),
    )

  const said = `${error.problem}\n${cause === undefined || cause instanceof Error ? '' : messageOf(cause)}`
  // An error says it all. What was printed counts where the app gave up by itself, since it may also warn and go on.
  const text = cause === undefined ? `${said}\n${output}` : said
  for (const each of [text, output.split('\n').slice(-30).join('\n')]) {
    const named = [...new Set(each.match(NAME))].filter(name => name.length > 2 && isOpen(name) && isVariable(name))
    if (named.length > 0 && (each === text || /env|config|valid/i.test(said)))
      return named.map(name => ({ name, complaint: complaintAbout(name, each, named) }))
  }
  if (!ABOUT_A_VALUE.test(text)) return []

  const frames = [error.place ?? [], cause instanceof Error ? usersFrames(cause).slice(0, 1) : []].flat()
  const near = frames.map(linesAround).join('\n')
  const isUsedNear = (name: string): boolean =>
    new RegExp(String.raw`\b${name}\b(?!['"\])\s]*(?:\|\||\?|&&|[=!]=))`).test(near)
  const words = new Set(
    wordsOf(`${text.replace(/^[^:]*failed:/, '')} ${frames.map(({ file }) => file.split(/[\\/]/).at(-1))}`),
  )
  const score = (name: string): number =>
    wordsOf(name).filter(word => words.has(word)).length + (isUsedNear(name) ? 2 : 0)
  const candidates = [...new Set([...missing, ...empty])].filter(name => !process.env[name] && name !== 'NODE_ENV')
  const best = Math.max(1, ...candidates.map(score))
  const likeliest = candidates.filter(name => score(name) === best)
  return likeliest.map(name => ({ name, complaint: '' }))
}
