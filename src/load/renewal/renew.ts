// Makes the user's modules run again at their next import. Installed packages stay as they are.
import Module, { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import { MessageChannel } from 'node:worker_threads'
import { isUsersFile, pathOf } from '../../base/index.ts'
import { shared } from '../../base/keys.ts'
import { loadedFiles } from '../hooks/loaded-files.ts'
import { hooksAreCheap } from '../hooks/register-hooks.ts'
import { installLoader } from '../loader.ts'
import type { ModuleMark } from './mark.ts'
import { renewedSource, renewedUrl, takeRenewal, type Renewal } from './renewal-hooks.entry.ts'

type Hook = (target: string, context: { conditions?: Iterable<string> }, next: Function) => unknown

const state = shared<{ round: number; announce?: (renewal: Renewal) => void }>('load.renewal', () => ({ round: 0 }))

/** Renews `entries`, and every other module that `kept` lacks. Gives their files. */
export function renewModules(entries: string[], kept: ReadonlySet<string>): string[] {
  const { cache } = createRequire(import.meta.url)
  const known = [...loadedFiles(), ...Object.keys(cache), ...scriptFiles().values()].filter(isUsersFile)
  const files = [...new Set([...entries, ...known.filter(file => !kept.has(file) && !file.endsWith('.node'))])]
  for (const file of files) delete cache[file]
  state.announce ??= registerHooks()
  state.announce({ urls: files.map(file => pathToFileURL(file).href), round: ++state.round })
  return files
}

/** The file, or else the name, of each script that V8 holds, by its number. */
function scriptFiles(): Map<number, string> {
  const files = new Map<number, string>()
  if (!process.features.inspector) return files
  const session = new (process.getBuiltinModule('node:inspector').Session)()
  session.connect()
  session.on('Debugger.scriptParsed', ({ params: { scriptId, url } }) => {
    if (/^(?:file:\/\/\/|pyramidion:)/.test(url)) files.set(Number(scriptId), pathOf(url))
  })
  session.post('Debugger.enable')
  session.disconnect()
  return files
}

export function modulesBefore({ required, scriptName }: ModuleMark): string[] {
  const scripts = [...scriptFiles()]
  const [marked = 0] = scripts.find(([, name]) => name === scriptName) ?? []
  return [...required, ...scripts.flatMap(([number, file]) => (number < marked ? file : []))]
}

function registerHooks(): (renewal: Renewal) => void {
  // The hooks that are registered last are asked first, and these have to see what the loader's make.
  installLoader()
  if (hooksAreCheap) {
    const isImport = (conditions: Iterable<string> = []): boolean => [...conditions].includes('import')
    const hooks: Record<string, Hook> = {
      resolve: (specifier, context, next) =>
        isImport(context.conditions) ? renewedUrl(next(specifier, context)) : next(specifier, context),
      load: (url, context, next) => renewedSource(url, next(url, context)),
    }
    ;(Module as unknown as { registerHooks(hooks: object): void }).registerHooks(hooks)
    return takeRenewal
  }
  const { port1: port, port2: theirs } = new MessageChannel()
  Module.register(new URL('./renewal-hooks.cjs', import.meta.url), { data: theirs, transferList: [theirs] })
  return renewal => port.postMessage(renewal)
}
