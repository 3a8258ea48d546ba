import { intercept, undoAll, type Undo } from './patch.ts'

export type RecordType = 'SRV' | 'TXT'

/** Answers lookups of SRV and TXT records for which `recordsOf` has an answer. `callee` is for taking the caller's stack. */
export function answerDnsRecords(
  recordsOf: (type: RecordType, name: string, callee: Function) => unknown[] | undefined,
): Undo {
  const dns = process.getBuiltinModule('node:dns')
  const methods = { resolveSrv: 'SRV', resolveTxt: 'TXT', resolve: undefined } as const
  return undoAll(
    [dns, dns.promises].flatMap(holder =>
      Object.entries(methods).map(([method, type]) =>
        intercept(holder, method, ({ args, proceed, wrapper }) => {
          const records = recordsOf(type ?? args[1], args[0], wrapper)
          if (!records) return proceed()
          return holder === dns ? void setImmediate(args.at(-1), null, records) : Promise.resolve(records)
        }),
      ),
    ),
  )
}

/** Resolves a name to loopback where `isWanted` says so. `callee` is for taking the caller's stack. */
export function answerLookups(isWanted: (callee: Function) => boolean): Undo {
  const { promises } = process.getBuiltinModule('node:dns')
  return intercept(promises, 'lookup', ({ proceed, args, wrapper }) =>
    proceed(isWanted(wrapper) ? args.with(0, '127.0.0.1') : args),
  )
}
