import { UserError, didYouMean, printable } from '../base/index.ts'
import { openDeploymentFile } from './file-plan.ts'
import type { PlanNode, Settings } from './plan.ts'
import { readPlan } from './read-plan.ts'
import { APP_KINDS, fullSectionName, splitSectionName } from './sections/section-names.ts'
import { locate } from './uri.ts'

type Vars = Record<string, string> | undefined

/** The app inside the filters; of a URL map, the one at `/`. */
export function mainApp(node: PlanNode): Extract<PlanNode, { type: 'app' }> | undefined {
  if (node.type === 'app') return node
  const inner = node.type === 'filter' ? node.next : node.mounts.find(({ host, prefix }) => !host && !prefix)?.node
  return inner && mainApp(inner)
}

export async function readAppSettings(uri: string, section: string | undefined, vars: Vars): Promise<Settings> {
  const { root, file } = await readPlan(uri, { section, vars })
  const app = mainApp(root)
  if (app) return app.settings
  throw new UserError(`"${printable(root.name)}" mounts no app at /.`, {
    place: { file },
    remedy: "Name the app's own section.",
  })
}

export async function readSettings(uri: string, section: string | undefined, vars: Vars): Promise<Settings> {
  const { file, name, isModule } = locate(uri)
  const asked = section ?? name
  if (isModule || asked === undefined) return readAppSettings(uri, undefined, vars)
  const { sections, settingsOf } = await openDeploymentFile(file, { vars })
  const full = fullSectionName(asked)
  const namesApp = APP_KINDS.some(kind => sections.sectionNames.includes(`${kind}:${asked}`))
  if (!sections.sectionNames.includes(full) && !namesApp) {
    throw new UserError(`There is no section "${printable(asked)}".`, {
      place: { file },
      remedy: printable(`${didYouMean(full, sections.sectionNames)}The file has: ${sections.sectionNames.join(', ')}.`),
    })
  }
  if (!sections.sectionNames.includes(full)) return readAppSettings(uri, asked, vars)
  return APP_KINDS.includes(splitSectionName(full)[0])
    ? readAppSettings(uri, full, vars)
    : (await settingsOf(full))!.settings
}
