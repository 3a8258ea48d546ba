// The one description of how a script starts a file. Paths are absolute.
import { resolve } from 'node:path'
import type { Project } from '../project.ts'

export interface EnvFile {
  file: string
  /** The tool that reads it replaces `${NAME}`: everywhere, or except in single quotes. */
  expands: boolean | 'unquoted'
  /** That tool lets it win over the real environment. */
  overrides?: boolean
}

export interface Setup {
  /** The program that runs the file, and the flags that it is given. */
  runner?: string
  flags: string[]
  variables: Record<string, string>
  /** Strongest first. */
  envFiles: EnvFile[]
  tsconfig?: string | undefined
  /** The app's own arguments. */
  args: string[]
  /** What the script sets up and only its own tools could, as a message would name it. */
  unread: string[]
}

export interface Launch extends Setup {
  /** As written, so it may lack its extension, name a folder or end in `#name`. */
  entry: string
  /** The folder in which it is started. */
  folder: string
}

export function launchOf(entry: string, { root }: Project): Launch {
  const path = resolve(root, entry.replaceAll('\\', '/'))
  return { entry: path, folder: root, flags: [], variables: {}, envFiles: [], args: [], unread: [] }
}

/** `launches` as they are when started by a command that has set this up. */
export function within(outer: Partial<Setup>, launches: Launch[]): Launch[] {
  const { flags = [], envFiles = [], args = [], unread = [] } = outer
  return launches.map(inner => ({
    ...outer,
    ...inner,
    flags: [...flags, ...inner.flags],
    variables: { ...outer.variables, ...inner.variables },
    envFiles: [...envFiles, ...inner.envFiles],
    args: [...inner.args, ...args],
    unread: [...unread, ...inner.unread],
  }))
}
