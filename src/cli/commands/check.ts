import { askCheck, configRequiresAuth } from '../../operations/ask-check.ts'
import type { Command } from '../command.ts'
import {
  findingsInMarkdown,
  findingsInSarif,
  formatAnnotations,
  formatFindings,
  summaryOf,
} from '../format/findings.ts'
import { findUri } from '../find-uri.ts'
import { inspectFlags, withApp, type AppFlags } from '../open-app.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'

interface Flags extends AppFlags, OutputFlags {
  require?: string[]
  requireAuth?: boolean
  except?: string[]
  reporter?: 'text' | 'github' | 'json' | 'markdown' | 'sarif'
}

export default {
  usage: '[URI] [name=value ...]',
  description: 'Routes that are never reached, misplaced middleware, debugging aids in public. Exits 1 on an error.',
  flags: {
    require: { type: 'string', array: true, describe: 'Every route must have this middleware, guard or permission' },
    'require-auth': { type: 'boolean', describe: 'Every route must refuse an anonymous caller, as p access sees it' },
    except: {
      type: 'string',
      array: true,
      describe: "But not routes whose name or pattern matches: GLOB, or 'METHOD GLOB'",
    },
    reporter: {
      type: 'string',
      choices: ['text', 'github', 'json', 'markdown', 'sarif'],
      describe: 'How to print the findings',
    },
    ...outputFlags,
    ...inspectFlags,
  },
  examples: [
    ['check production.yaml', 'Look for faults'],
    ["check --require-auth --except 'GET /public/*'", 'Fail if anyone can reach a route'],
    ['check --require requireLogin', 'Fail if a route lacks this guard'],
    ['check --reporter github', 'Annotate a pull request'],
  ],
  async run(call) {
    const { flags, out } = call
    const uri = splitWords(call, 'none').uri ?? findUri(call.notice)
    const requireAuth = flags.requireAuth ?? (await configRequiresAuth({ uri, vars: call.vars }))
    const options = { require: flags.require, except: flags.except, requireAuth }
    const purpose = requireAuth ? ({ purpose: 'probe', inChild: true } as const) : undefined
    const answer = await withApp(call, uri, app => askCheck(app, options), purpose)
    const { value: findings } = answer
    const reporter = flags.json ? 'json' : flags.reporter
    if (reporter === 'json') await out.json(findings)
    else if (reporter === 'sarif') await out.json(findingsInSarif(findings))
    else if (reporter === 'markdown') await out.write(findingsInMarkdown(answer))
    else await out.write(reporter === 'github' ? formatAnnotations(findings) : formatFindings(findings, out))
    const isClean = findings.length === 0 && answer.opaqueCount > 0
    if (reporter !== 'json' || isClean) (isClean ? call.warn : call.notice)(summaryOf(answer))
    return findings.some(({ severity }) => severity === 'error') ? 1 : 0
  },
} satisfies Command<Flags>
