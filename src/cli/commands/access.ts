import { diffAccess } from '../../analysis/access/diff.ts'
import type { AccessRow } from '../../analysis/access/types.ts'
import type { Selection } from '../../analysis/select-routes.ts'
import { UserError } from '../../base/index.ts'
import type { OpenedApp } from '../../operations/index.ts'
import { askAccess } from '../../operations/probing/ask-access.ts'
import type { AccessAnswer } from '../../operations/questions/access.ts'
import type { Command } from '../command.ts'
import { askRevision, readSnapshot, showComparison, type DiffFlags } from '../compare.ts'
import { accessDiffEntries, accessInMarkdown, accessTotal, formatAccess } from '../format/access.ts'
import { inspectFlags, withApp } from '../open-app.ts'
import { outputFlags, splitWords } from '../positionals.ts'
import { probeOf, targetOf } from '../request-flags.ts'
import { diffFlags, selectionFlags, selectionOf } from '../selection-flags.ts'

interface Flags extends DiffFlags, Selection {
  header?: string[]
  cookie?: string[]
  diff?: string
}

const PROBING = { purpose: 'probe', inChild: true } as const

function headersOf({ header = [], cookie = [] }: Flags): Record<string, string> {
  if (cookie.some(each => !each.includes('=')))
    throw new UserError('-b takes cookies as NAME=VALUE.', { remedy: 'For example: -b "sid=$SESSION"' })
  try {
    const { host, ...headers } = probeOf(
      targetOf('/', { header: [...header, ...cookie.map(each => `Cookie:${each}`)] }),
    ).headers
    return host === 'localhost' ? headers : { host: host!, ...headers }
  } catch {
    // The usual message would quote the credential.
    throw new UserError('A value of -H or -b is not a header.', { remedy: 'Write -H NAME:VALUE, on one line.' })
  }
}

export default {
  usage: '[URI] [name=value ...]',
  description:
    "It sends each route a request and sees how far it gets. The app's middleware and guards run, and no handler does.",
  flags: {
    header: { alias: 'H', type: 'string', array: true, describe: 'Ask with this header, as NAME:VALUE; repeatable' },
    cookie: { alias: 'b', type: 'string', array: true, describe: 'Ask with these cookies, as NAME=VALUE' },
    ...selectionFlags,
    ...diffFlags,
    ...outputFlags,
    ...inspectFlags,
  },
  examples: [
    ['access', 'Which routes anyone can reach'],
    ['access -H "Authorization: Bearer $TOKEN"', 'The same for the holder of a token'],
    ['access --diff main', 'What this branch has opened'],
  ],
  async run(call) {
    const { flags, out } = call
    const { uri } = splitWords(call, 'none')
    const options = { ...selectionOf(flags), headers: headersOf(flags) }
    const ask = (app: OpenedApp): Promise<AccessAnswer> => askAccess(app, options)
    const compare = (before: AccessRow[], after: AccessRow[], hints: string[]): Promise<number> => {
      const value = diffAccess(before, after)
      return showComparison({ value, entries: accessDiffEntries(value), count: after.length, hints }, flags.diff!, call)
    }
    if (flags.diff === undefined) {
      const { value: rows, hints } = await withApp(call, uri, ask, PROBING)
      if (flags.json) await out.json(rows)
      else await out.write(flags.reporter === 'markdown' ? accessInMarkdown(rows) : formatAccess(rows, out))
      if (flags.reporter !== 'markdown') call.notice(accessTotal(rows))
      return hints.forEach(call.warn)
    }
    const text = readSnapshot(flags.diff)
    if (text === undefined) {
      const { before, after } = await askRevision(call, uri, flags.diff, PROBING, ask)
      return compare(before.value, after.value, after.hints)
    }
    const { parseAccessSnapshot } = await import('../../analysis/access/snapshot.ts')
    const snapshot = parseAccessSnapshot(text, flags.diff)
    const { value, hints } = await withApp(call, uri, ask, PROBING)
    const { before, after, skipped } = snapshot.comparableWith(value, options)
    return compare(before, after, [...hints, ...skipped])
  },
} satisfies Command<Flags>
