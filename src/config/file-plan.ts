import { dirname, join } from 'node:path'
import { toPlanSection, plainEntries, readEntries, withValue, type Context } from './sections/entries.ts'
import { readEnvironment } from '../discover/env-files.ts'
import { Files } from './sections/files.ts'
import { toNode } from './sections/nodes.ts'
import type { PlanNode, PlanOptions, PlanSection, Sections } from './plan.ts'
import { References, namesFactory } from './sections/references.ts'
import type { ListedSection } from './setting-list.ts'
import { fullSectionName, splitSectionName } from './sections/section-names.ts'

export interface OpenFile {
  sections: Sections
  /** The tree under an app, pipeline, filter-app or composite section. */
  nodeOf(name: string): Promise<PlanNode>
  /** Any section's settings, with `use` followed where it has one. */
  settingsOf(name: string): Promise<PlanSection | undefined>
}

export async function openDeploymentFile(path: string, options: PlanOptions): Promise<OpenFile> {
  const dotenv = join(dirname(path), '.env')
  const variables = readEnvironment([dotenv, options.exampleEnv ?? []].flat())
  const environment = variables.files.map(values => ({ values, yieldsToApp: false }))
  const files = new Files(variables, options)
  const context = await files.open(path)
  files.paths.push(dotenv)
  const references = new References(files)
  const sectionNames = [...context.file.sections.keys()]

  async function factorySection(name: string, role: 'filter' | 'server'): Promise<ListedSection> {
    const { entries, heading, spec } = (await references.section(name, role, context)).at(-1)!
    const section = { ...toPlanSection(entries, heading), spec }
    if (role === 'filter' || spec.text === 'pyramidion#http') return section
    const placeOf: PlanSection['placeOf'] = (...keys) => (keys[0] === 'use' ? spec.place! : section.placeOf(...keys))
    return { ...section, settings: { use: spec.text, ...section.settings }, placeOf, list: undefined }
  }

  // A server may be in another file, so it is read now; but its faults trouble only a command that asks for it.
  const servers = new Map<string, PromiseSettledResult<PlanSection>>()
  for (const [name, raw] of context.file.sections) {
    if (!name.startsWith('server:') || !namesFactory(raw)) continue
    servers.set(name, (await Promise.allSettled([factorySection(name, 'server')]))[0])
  }

  function section(written: string): PlanSection | undefined {
    const name = fullSectionName(written)
    const server = servers.get(name)
    if (server?.status === 'rejected') throw server.reason
    return server?.value ?? plainSection(name, context, files)
  }

  return {
    sections: {
      file: path,
      isModule: false,
      files: files.paths,
      section,
      sectionNames,
      globalConfig: context.globals,
      environment,
    },
    nodeOf: async name => toNode(await references.section(name, 'app', context), references, files),
    settingsOf: async name =>
      splitSectionName(name)[0] === 'filter' ? factorySection(fullSectionName(name), 'filter') : section(name),
  }
}

function plainSection(name: string, context: Context, { surroundings }: Files): PlanSection | undefined {
  const raw = context.file.sections.get(name)
  if (!raw) return undefined
  if (name !== 'DEFAULT') return toPlanSection(readEntries(raw, context, surroundings).entries, raw.placeOf())
  const entries = plainEntries(raw, context, surroundings)
  for (const [key, value] of Object.entries(surroundings.vars)) {
    const overridden = entries.get(key)
    if (overridden)
      entries.set(key, withValue(overridden, { value, sources: [{ kind: 'variable', name: key, value }] }))
  }
  return toPlanSection(entries, raw.placeOf())
}
