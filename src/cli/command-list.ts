import { requireEntry } from '../load/index.ts'
import type { Command } from './command.ts'

/** Every command, with its line in `p --help`. */
export const COMMANDS: Readonly<Record<string, string>> = {
  routes: "List the app's routes",
  tweens: 'List the middleware, hooks and tweens that wrap the handlers',
  views: 'Explain which handler takes a URL, and why',
  request: 'Send the app a request, without a port',
  shell: 'Open a REPL in the app',
  run: 'Run a script in the app',
  serve: 'Serve the app',
  access: 'Show which routes anyone can reach, by asking the real guards',
  check: 'Find routing faults',
  describe: "Document the app's URLs from its JSDoc comments and schemas",
  config: 'Print the resolved deployment, without running the app',
  new: 'Start a project',
  distreport: 'Print versions and installed packages',
  completion: 'Print a script for tab completion',
}

/** Each command is an entry of the build, so that only the one that runs is loaded. */
export function loadCommand(name: string): Command {
  return requireEntry<{ default: Command }>(`command-${name}`).default
}
