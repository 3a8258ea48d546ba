// From a command's plain arguments to a plan and a target.
import type { Options } from 'yargs'
import { readPlan } from '../config/index.ts'
import type { Plan } from '../config/plan.ts'
import { UserError } from '../base/index.ts'
import { isFile } from '../base/files/files.ts'
import { splitFragment } from '../load/resolve/spec.ts'
import type { Call } from './command.ts'
import { findUri } from './find-uri.ts'

export interface OutputFlags {
  json?: boolean
  output?: string
}

export const outputFlag: Options = { alias: 'o', type: 'string', describe: 'Write the result to this file' }

export const outputFlags: Record<string, Options> = {
  json: { type: 'boolean', describe: 'Print JSON' },
  output: { ...outputFlag, describe: `${outputFlag.describe}; a .json file gets JSON` },
}

type Words = Pick<Call, 'name' | 'words'>

const namesFile = (word: string): boolean => isFile(splitFragment(word)[0])
const looksLikeUrl = (word: string): boolean => /^(\/|https?:\/\/)/.test(word)

/** The config URI, if one was given, and the URL or script that follows it. */
export function splitWords(call: Words, target: 'required'): { uri: string | undefined; target: string }
export function splitWords(
  call: Words,
  target: 'none' | 'optional-url',
): { uri: string | undefined; target: string | undefined }
export function splitWords(
  { name, words }: Words,
  wanted: string,
): { uri: string | undefined; target: string | undefined } {
  const last = words.at(-1)
  const help = `See p ${name} --help.`
  if (wanted === 'required' && (last === undefined || (name !== 'run' && words.length === 1 && namesFile(last)))) {
    const [what, example] = name === 'run' ? ['script', 'script.ts'] : ['URL', '/']
    throw new UserError(`p ${name} needs a ${what}.`, {
      remedy: `Put it last, as in: p ${[name, ...words, example].join(' ')}`,
    })
  }
  const hasTarget =
    wanted === 'required' || (wanted === 'optional-url' && last !== undefined && looksLikeUrl(last) && !namesFile(last))
  const [uri, extra] = hasTarget ? words.slice(0, -1) : words
  if (extra !== undefined) {
    throw new UserError(`p ${name} takes one config URI, but got "${uri}" and "${extra}".`, {
      remedy: `A variable is written name=value. ${help}`,
    })
  }
  return { uri, target: hasTarget ? last : undefined }
}

/** Finds the URI when none was given, and says which it took. */
export function planFor(call: Call<{ appName?: string }>, uri: string | undefined): Promise<Plan> {
  uri ??= findUri(call.notice)
  return readPlan(uri, { vars: call.vars, section: call.flags.appName, script: call.name, notice: call.notice })
}
