import { UserError, didYouMean, type Place } from '../../../base/index.ts'
import type { Configurator } from '../../../index.ts'
import { folderOf, isFile, specOf } from './dotted-name.ts'
import type { Declaration } from './read-xml.ts'

const FEATURES = Symbol('ZCML features')

/** What `<meta:provides>` has declared so far. */
export const featuresOf = ({ registry }: Configurator): Set<string> => registry.slot(FEATURES, () => new Set<string>())

const TESTS: Record<string, (name: string, config: Configurator, place: Place) => boolean> = {
  have: (name, config) => featuresOf(config).has(name),
  installed(name, _config, place) {
    const spec = specOf(name, place)
    return folderOf(name, place) !== undefined || (!spec.includes('#') && isFile(spec))
  },
  envvar: name => !/^(|0|f|false|n|no|off)$/i.test(process.env[name] ?? ''),
}

/** The declaration without its `zcml:condition`, or nothing where that is false. */
export function ifConditionHolds(config: Configurator, declaration: Declaration): Declaration | undefined {
  const { attributes, place } = declaration
  const key = [...attributes.keys()].find(name => name.endsWith(':condition'))
  if (key === undefined) return declaration
  const text = attributes.get(key)!
  const [, negation, verb = '', name] = /^(not-)?(\w+)\s+(\S+)$/.exec(text) ?? []
  if (!name || !Object.hasOwn(TESTS, verb)) {
    const remedy = `${didYouMean(verb, Object.keys(TESTS))}Write have, installed or envvar, with not- or without, and one name.`
    throw new UserError(`"${text}" is no condition.`, { place, remedy })
  }
  if (TESTS[verb]!(name, config, place) === Boolean(negation)) return undefined
  return { ...declaration, attributes: new Map([...attributes].filter(([each]) => each !== key)) }
}
