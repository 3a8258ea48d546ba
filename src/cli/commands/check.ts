import type { Command } from '../command.ts'
import { formatAnnotations, formatFindings } from '../format/findings.ts'
import { inspectFlags, withApp, type AppFlags } from '../open-app.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'

interface Flags extends AppFlags, OutputFlags {
  require?: string[]
  except?: string[]
  reporter?: 'text' | 'github' | 'json'
}

export default {
  usage: '[URI] [name=value ...]',
  description: 'Routes that are never reached, misplaced middleware, debugging aids in public. Exits 1 on an error.',
  flags: {
    require: { type: 'string', array: true, describe: 'Every route must have this middleware, guard or permission' },
    except: { type: 'string', array: true, describe: 'But not routes whose name or pattern matches this glob' },
    reporter: { type: 'string', choices: ['text', 'github', 'json'], describe: 'How to print the findings' },
    ...outputFlags,
    ...inspectFlags,
  },
  examples: [
    ['check production.yaml', 'Look for faults'],
    ["check --require requireLogin --except '/public/*'", 'Fail if a route is unguarded'],
    ['check --reporter github', 'Annotate a pull request'],
  ],
  async run(call) {
    const { flags, out } = call
    return withApp(call, splitWords(call, 'none').uri, async app => {
      const { value: findings, routeCount } = await app.ask('check', { require: flags.require, except: flags.except })
      const errors = findings.filter(({ severity }) => severity === 'error').length
      if (flags.json || flags.reporter === 'json') await out.json(findings)
      else {
        await out.write(flags.reporter === 'github' ? formatAnnotations(findings) : formatFindings(findings, out))
        const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`
        const summary =
          findings.length === 0
            ? 'No faults'
            : `${count(errors, 'error')} and ${count(findings.length - errors, 'warning')}`
        call.notice(`${summary} in ${count(routeCount, 'route')}.`)
      }
      return errors > 0 ? 1 : 0
    })
  },
} satisfies Command<Flags>
