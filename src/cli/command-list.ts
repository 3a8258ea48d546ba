import { requireEntry } from '../load/index.ts'
import type { Command } from './command.ts'

/** Every command by its job, with its line in `p --help`. */
export const GROUPS: Readonly<Record<string, Record<string, string>>> = {
  'See what the app has': {
    routes: "List the app's routes",
    tweens: 'List the middleware, hooks and guards that wrap the handlers',
    views: 'Explain which handler takes a URL, and why',
    describe: 'Document the API from its validators, schemas and comments',
    config: 'Print the resolved deployment, without running the app',
  },
  'Check it': {
    access: 'Show which routes anyone can reach, by asking the real guards',
    check: 'Find routing faults, and routes that lack a guard',
    coverage: 'Run the tests, and list the routes that they never reach',
  },
  'Work in it': {
    request: 'Send the app a request, without a port',
    shell: 'Open a REPL in the app',
    run: 'Run a script or a task in the app',
    serve: 'Serve the app',
    mcp: 'Answer a coding agent, over the Model Context Protocol',
  },
  'Set up': {
    new: 'Start a project',
    distreport: 'Print versions and installed packages',
    completion: 'Print a script for tab completion',
  },
}

export const COMMANDS: Readonly<Record<string, string>> = Object.assign({}, ...Object.values(GROUPS))

/** What other frameworks' tools call them. */
export const ALIASES: Readonly<Record<string, string>> = { middleware: 'tweens', explain: 'views', console: 'shell' }

/** Each command is an entry of the build, so that only the one that runs is loaded. */
export function loadCommand(name: string): Command {
  return requireEntry<{ default: Command }>(`command-${name}`).default
}
