// Whether a server has the toolbar: by --toolbar, or by the include that Pyramid's development files have.
import { maskText } from '../../base/errors/secrets.ts'
import { shortPath } from '../../base/index.ts'
import { asList, lookupSetting } from '../../base/settings.ts'
import type { Plan, PlanNode } from '../../config/plan.ts'
import { splitFragment } from '../../load/index.ts'
import type { Toolbar, ToolbarOptions } from '../../toolbar/index.ts'
import type { ServeOptions } from '../settings/options.ts'

const INCLUDE = 'pyramid_debugtoolbar'

function includesToolbar(node: PlanNode): boolean {
  if (node.type === 'filter') return includesToolbar(node.next)
  if (node.type === 'urlmap') return node.mounts.some(mount => includesToolbar(mount.node))
  const includes = asList(
    lookupSetting(node.settings, 'pyramid.includes') ?? lookupSetting(node.settings, 'pyramid.include'),
  )
  return includes.some(each => String(each).split(/[.:#]/)[0] === INCLUDE)
}

/** Call it once the environment is the app's. */
export async function toolbarFor(
  plan: Plan,
  { toolbar: isAsked, hasWorkers, uri, appName, vars, kind }: ServeOptions,
  notice: (message: string) => void,
  more: Omit<ToolbarOptions, 'app'> = {},
): Promise<Toolbar | undefined> {
  if (!(isAsked ?? includesToolbar(plan.root))) return undefined
  const obstacle = hasWorkers ? 'there are workers' : process.env.NODE_ENV === 'production' && 'NODE_ENV is production'
  if (obstacle && !isAsked) return void notice(`${INCLUDE} is ignored, since ${obstacle}.`)
  const section = appName ?? splitFragment(uri)[1]
  const app = [
    shortPath(plan.file) + (section === undefined ? '' : `#${section}`),
    ...Object.entries(vars).map(pair => maskText(pair.join('='))),
    ...(kind ? ['--kind', kind] : []),
  ]
  return new (await import('../../toolbar/index.ts')).Toolbar({ app, ...more })
}

/** Says where the toolbar is, on the first of a server's URLs that is or includes loopback. */
export function toolbarUrl(urls: string[], token: string): string | undefined {
  const local = urls
    .map(url => url.replace(/\/\/(?:0\.0\.0\.0|\[::\]):/, '//127.0.0.1:'))
    .find(url => /^https?:\/\/(?:127\.|\[::1\])/.test(url))
  return local && `${local}/_p/?token=${token}`
}
