// What the words before a program, such as `X=1`, cross-env and `dotenv -e FILE --`, do for it.
import { resolve } from 'node:path'
import { readToolFile, type Project } from '../project.ts'
import { ASSIGNMENT, programOf, splitAtDashes, valuesOf } from './commands.ts'
import type { EnvFile, Setup } from './launch.ts'

/** Each fetches the variables from a service. */
const VAULTS = /^(?:doppler|infisical|op|vault|chamber|aws-vault|sops|railway|heroku|dotenv-vault|varlock)$/

export function assignmentsIn(words: string[]): Record<string, string> {
  return Object.fromEntries(words.map(word => ASSIGNMENT.exec(word)?.slice(1)).filter(pair => pair !== undefined))
}

/** Strongest first, as Next.js and dotenv-cli have them. */
const cascade = (base: string, stage: string | undefined): string[] =>
  stage ? [`${base}.${stage}.local`, `${base}.local`, `${base}.${stage}`, base] : [`${base}.local`, base]

export function conventionalFiles(convention: string, variables: Record<string, string>): string[] {
  const stage = variables.NODE_ENV ?? process.env.NODE_ENV ?? 'development'
  if (convention === 'flow') return [`.env.${stage}.local`, `.env.${stage}`, '.env.local', '.env', '.env.defaults']
  return cascade('.env', stage).filter(name => stage !== 'test' || name !== '.env.local')
}

function filesOfTool(tool: string, args: string[], variables: Record<string, string>, project: Project): EnvFile[] {
  const has = (flag: RegExp): boolean => args.some(word => flag.test(word))
  const described = (names: string[], expands: EnvFile['expands'], overrides: boolean): EnvFile[] =>
    names.map(name => ({ file: resolve(project.root, name), expands, overrides }))
  const orDefault = (names: string[]): string[] => (names.length > 0 ? names : ['.env'])
  if (tool === 'env-cmd')
    return described(orDefault(valuesOf(args, /^(?:-f|--file)$/)), has(/^--recursive$/), !has(/^--no-override$/))

  const overrides = has(/^(?:-o|--override|--overload)$/)
  const inOrder = (names: string[]): string[] => (overrides ? names.toReversed() : names)
  if (tool === 'dotenvx' || args[0] === 'run') {
    const named = args.flatMap((word, index) => {
      const flag = args.slice(0, index + 1).findLast(each => each.startsWith('-')) ?? ''
      return /^(?:-f|--(?:env-)?file)(?:=|$)/.test(flag) && (word !== flag || word.includes('='))
        ? word.replace(/^-[^=]*=/, '').split(',')
        : []
    })
    const [convention] = valuesOf(args, /^--convention$/)
    const names = [...(convention ? conventionalFiles(convention, variables) : []), ...named]
    return described(inOrder(orDefault(names)), tool === 'dotenvx' && 'unquoted', overrides)
  }
  if (tool === 'dotenv-flow') return described(conventionalFiles('flow', variables), false, false)
  const [stage] = valuesOf(args, /^-c$/).filter(word => !word.startsWith('-'))
  const names = orDefault(valuesOf(args, /^(?:-e|-f|--(?:env-)?file)$/))
  return described(
    inOrder(has(/^-c(?:=|$)/) ? names.flatMap(name => cascade(name, stage)) : names),
    !has(/^--no-expand$/),
    overrides,
  )
}

export function setupBy(wrappers: string[], project: Project): Partial<Setup> {
  const variables = assignmentsIn(wrappers)
  const envFiles: EnvFile[] = []
  const unread = wrappers.filter(word => VAULTS.test(word)).map(name => `the variables from ${name}`)
  for (const [index, word] of wrappers.entries()) {
    const tool = programOf(word)
    if (!/^(?:dotenvx?|dotenv-flow|env-cmd)$/.test(tool)) continue
    const [args] = splitAtDashes(wrappers.slice(index + 1))
    const stages = tool === 'env-cmd' ? valuesOf(args, /^(?:-e|--environments)$/).flatMap(list => list.split(',')) : []
    const files = filesOfTool(tool, args, variables, project)
    if (stages.length === 0) envFiles.push(...files)
    else unread.push(...stagedVariables(stages, project, variables))
  }
  const configured = variables.DOTENV_CONFIG_PATH
  if (configured) envFiles.push({ file: resolve(project.root, configured), expands: false })
  return { variables, envFiles, unread }
}

/** env-cmd keeps several stages in one file. Adds theirs to `variables`, and gives those that could not be read. */
function stagedVariables(stages: string[], { root }: Project, variables: Record<string, string>): string[] {
  const all = ['.env-cmdrc', '.env-cmdrc.json']
    .map(name => readToolFile<Record<string, object>>(resolve(root, name)))
    .find(Boolean)
  const read = stages.filter(stage => all?.[stage] && !/prod/i.test(stage))
  for (const [name, value] of read.flatMap(stage => Object.entries(all![stage]!))) variables[name] = String(value)
  return stages.filter(stage => !read.includes(stage)).map(stage => `env-cmd's "${stage}" variables`)
}
