// A route's functions as the user wrote them: the method, and the decorators on it and on its class.
import type { Site } from '../../base/index.ts'
import type { Layer } from '../../model/index.ts'
import { writtenDecorators, type WrittenDecorator } from '../../source/index.ts'
import { functionName, saysNothing } from '../common/naming/function-name.ts'
import { valueText } from '../common/recording/value-text.ts'
import type { Action, Declared, Use } from './internals.ts'
import { classSites, type Part } from './recording.ts'

export type Description = Pick<Layer, 'name' | 'site' | 'aliases' | 'annotation'>

function decoratorsOf({ target, method }: Declared): WrittenDecorator[] {
  const site = classSites.get(target)
  return (site && writtenDecorators(site.file, target.name, method)) ?? []
}

/** In a built file, where decorators have become calls, the class's place has to do. */
function siteOf(declared: Declared, isWanted: (decorator: WrittenDecorator) => boolean): Site | null {
  const all = decoratorsOf(declared)
  return all.find(isWanted) ?? all[0] ?? classSites.get(declared.target) ?? null
}

export function describeAction(action: Action): Description {
  const isOfVerb = ({ name }: WrittenDecorator): boolean => name.toLowerCase() === action.type.toLowerCase()
  const exact = decoratorsOf(action).find(each => isOfVerb(each) && each.args[0] === valueText(action.route))
  return { name: `${action.controllerMetadata.target.name}.${action.method}`, site: exact ?? siteOf(action, isOfVerb) }
}

export function describeGlobal(target: Function): Description {
  return { name: functionName(target), site: siteOf({ target }, ({ name }) => name === 'Middleware') }
}

function describeUse(use: Use, { uses, controllerMetadata }: Action): Description {
  const siblings = (use.method ? uses : controllerMetadata.uses).filter(each => each.afterAction === use.afterAction)
  const isOfKind = ({ name }: WrittenDecorator): boolean => name === (use.afterAction ? 'UseAfter' : 'UseBefore')
  // Decorators run from the bottom up.
  const given = decoratorsOf(use)
    .filter(isOfKind)
    .toReversed()
    .flatMap(decorator => decorator.args.map(text => ({ decorator, text })))
  const written = given.length === siblings.length ? given[siblings.indexOf(use)] : undefined
  const [, called, args] = /^(?!async\b|function\b)([\w$.]+)(\(.+\)|\(\))?$/.exec(written?.text ?? '') ?? []
  const own = functionName(use.middleware)
  return {
    name: saysNothing(own) ? (called ?? own) : own,
    site: written?.decorator ?? siteOf(use, isOfKind),
    aliases: () => (called ? [called] : []),
    annotation: () => (args && args !== '()' ? written!.text : undefined),
  }
}

function describeAuthorized({ metadata, driver: { authorizationChecker } }: Part['action']): Description {
  const holders = [metadata, { target: metadata.controllerMetadata.target }]
  const written = holders.flatMap(decoratorsOf).find(({ name }) => name === 'Authorized')
  const roles = metadata.authorizedRoles.map(role => valueText(role)).join(', ')
  return {
    name: 'Authorized',
    site: written ?? describeAction(metadata).site,
    aliases: () => [
      '@Authorized',
      'authorizationChecker',
      ...(authorizationChecker?.name ? [authorizationChecker.name] : []),
    ],
    annotation: () => (roles ? `@Authorized(${roles})` : undefined),
  }
}

export function describePart({ role, use, fn, action }: Part): Description {
  if (use) return describeUse(use, action.metadata)
  if (role === 'authorized') return describeAuthorized(action)
  const described = describeAction(action.metadata)
  return role === 'handler' ? described : { name: functionName(fn), site: described.site }
}
