import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { ACLAuthorizationPolicy, AuthTktAuthenticationPolicy, type Configurator } from '../../../index.ts'
import type {} from '../templates/index.ts'
import { optionName, optionsOf, required, textsOf, splitList } from './attributes.ts'
import { featuresOf } from './conditions.ts'
import { folderOf, isFile, specOf } from './dotted-name.ts'
import { builtInRenderer } from './known-names.ts'
import type { Declaration } from './read-xml.ts'

/** `config` stands at the element's line. */
type Directive = (config: Configurator, declaration: Declaration) => Promise<unknown> | unknown

/** On a route, these and every `view_…` attribute describe its view. */
const OF_THE_VIEW = new Set(['view', 'context', 'permission', 'renderer', 'attr'])

function splitRoute(declaration: Declaration): [route: Declaration, view: Declaration] {
  const [ofRoute, ofView] = [new Map<string, string>(), new Map<string, string>()]
  for (const [attribute, text] of declaration.attributes) {
    const inner = /^view(?:[_-]|(?=[A-Z]))(.)(.*)/.exec(attribute)
    if (inner) ofView.set(inner[1]!.toLowerCase() + inner[2], text)
    else if (OF_THE_VIEW.has(optionName(attribute))) ofView.set(attribute, text)
    else ofRoute.set(attribute === 'path' && !declaration.attributes.has('pattern') ? 'pattern' : attribute, text)
  }
  return [
    { ...declaration, attributes: ofRoute },
    { ...declaration, attributes: ofView },
  ]
}

/** A view may be left out where a renderer needs nothing from one. */
async function viewOf(config: Configurator, declaration: Declaration): Promise<[view: any, options: any]> {
  const { view, ...options } = await optionsOf(config, declaration)
  return [options.renderer ? view : required(view, 'view', declaration), options]
}

export const DIRECTIVES: Record<string, Directive> = {
  async view(config, declaration) {
    config.addView(...(await viewOf(config, declaration)))
  },

  async route(config, declaration) {
    const [ofRoute, ofView] = splitRoute(declaration)
    const { name, pattern, ...options } = await optionsOf(config, ofRoute)
    config.addRoute(required(name, 'name', declaration), required(pattern, 'pattern', declaration), options)
    if (ofView.attributes.size === 0) return
    const [view, viewOptions] = await viewOf(config, ofView)
    config.addView(view, { ...viewOptions, routeName: name })
  },

  async notfound(config, declaration) {
    config.addNotFoundView(...(await viewOf(config, declaration)))
  },

  async forbidden(config, declaration) {
    config.addForbiddenView(...(await viewOf(config, declaration)))
  },

  async static(config, declaration) {
    const allowed = 'name path cacheMaxAge cacheBust cachebust permission factory index dotfiles followSymlinks'
    const { name, path, ...options } = await optionsOf(config, declaration, splitList(allowed))
    config.addStaticView(required(name, 'name', declaration), required(path, 'path', declaration), options)
  },

  renderer(config, declaration) {
    const texts = textsOf(declaration, ['name', 'factory'])
    const factory = required(texts.get('factory'), 'factory', declaration)
    config.addRenderer(texts.get('name') || null, builtInRenderer(factory) ?? specOf(factory, declaration.place))
  },

  async subscriber(config, declaration) {
    const { handler, context: event, ...predicates } = await optionsOf(config, declaration)
    config.addSubscriber(required(handler, 'handler', declaration), event, predicates)
  },

  scan(config, declaration) {
    const target = textsOf(declaration, ['package']).get('package') ?? '.'
    const folder = folderOf(target, declaration.place)
    // A package's root also holds its tests and scripts, which must not be run.
    const source = folder && isFile(join(folder, 'package.json')) && !target.startsWith('.') && join(folder, 'src')
    return config.scan(source && existsSync(source) ? source : (folder ?? specOf(target, declaration.place)))
  },

  async tween(config, declaration) {
    const { factory, name, over, under } = await optionsOf(config, declaration, ['factory', 'name', 'over', 'under'])
    const hints = { over: over && splitList(over), under: under && splitList(under) }
    config.addTween(required(factory, 'factory', declaration), { name, ...hints })
  },

  defaultpermission(config, declaration) {
    config.setDefaultPermission(required(textsOf(declaration, ['name']).get('name'), 'name', declaration))
  },

  async authtktauthenticationpolicy(config, declaration) {
    const allowed =
      'secret callback cookieName secure includeIp timeout reissueTime maxAge path domain httpOnly sameSite hashalg'
    const { secret, ...options } = await optionsOf(config, declaration, splitList(allowed))
    config.setSecurityPolicy(new AuthTktAuthenticationPolicy(required(secret, 'secret', declaration), options))
  },

  aclauthorizationpolicy(config, declaration) {
    textsOf(declaration, [])
    config.setAuthorizationPolicy(new ACLAuthorizationPolicy())
  },

  async translationdir(config, declaration) {
    const folder = required(textsOf(declaration, ['dir']).get('dir'), 'dir', declaration)
    await config.include('pyramidion/templates')
    config.addTranslationDirs(folder)
  },

  async localenegotiator(config, declaration) {
    const { negotiator } = await optionsOf(config, declaration, ['negotiator'])
    config.setLocaleNegotiator(required(negotiator, 'negotiator', declaration))
  },

  provides(config, declaration) {
    featuresOf(config).add(required(textsOf(declaration, ['feature']).get('feature'), 'feature', declaration))
  },

  asset(config, declaration) {
    const texts = textsOf(declaration, ['toOverride', 'overrideWith'])
    const toOverride = required(texts.get('toOverride'), 'to_override', declaration)
    config.overrideAsset(toOverride, required(texts.get('overrideWith'), 'override_with', declaration))
  },
}
