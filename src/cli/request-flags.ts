// The flags and the URL that describe a request, for the commands that send or explain one.
import type { Options } from 'yargs'

export { probeOf, targetOf, unknownMethods } from '../http/client/target.ts'

export interface RequestFlags {
  method?: string
  header?: string[]
}

export const requestFlags: Record<string, Options> = {
  method: { alias: ['m', 'X', 'request'], type: 'string', describe: 'The request method' },
  header: { alias: 'H', type: 'string', array: true, describe: 'A header as NAME:VALUE; repeatable' },
}
