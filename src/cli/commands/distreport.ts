import { existsSync, readdirSync, realpathSync } from 'node:fs'
import { arch, platform, release } from 'node:os'
import { join } from 'node:path'
import { UserError, printable } from '../../base/index.ts'
import { dependenciesOf, installedPackage, packageAt, packageOf } from '../../load/index.ts'
import type { Command } from '../command.ts'
import { ourVersion } from '../version.ts'
import { outputFlags, type OutputFlags } from '../positionals.ts'

interface Installed {
  name: string
  version: string | null
  path: string
}

export default {
  usage: '',
  description: 'For the project in the working directory. Worth pasting into a bug report.',
  flags: outputFlags,
  examples: [['distreport', 'Versions, and each package with its path']],
  async run({ flags, out, words }) {
    if (words.length > 0)
      throw new UserError('p distreport takes no arguments.', { remedy: "Run it in the project's folder." })
    const report = {
      pyramidion: ourVersion(),
      node: process.versions.node,
      platform: `${platform()} ${release()} ${arch()}`,
      packages: installedPackages(),
    }
    if (flags.json) return out.json(report)
    const lines = [
      `Pyramidion: ${report.pyramidion}`,
      `Node: ${report.node}`,
      `Platform: ${report.platform}`,
      `Packages:${report.packages.length === 0 ? ' none' : ''}`,
      ...report.packages.flatMap(({ name, version, path }) => [`  ${name} ${version ?? ''}`, `    ${path}`]),
    ]
    return out.write(`${lines.map(printable).join('\n')}\n`)
  },
} satisfies Command<OutputFlags>

const namesIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder).filter(name => !name.startsWith('.')) : []

/** All that is in the project's `node_modules`, and all that its dependencies lead to, wherever that is installed. */
function installedPackages(): Installed[] {
  const project = packageOf(join(process.cwd(), 'package.json'))
  const found = new Map<string, Installed>()
  const folder = join(project?.root ?? process.cwd(), 'node_modules')
  const present = namesIn(folder).flatMap(name =>
    name.startsWith('@') ? namesIn(join(folder, name)).map(inner => `${name}/${inner}`) : [name],
  )
  const queue = [...present, ...Object.keys(project ? dependenciesOf(project) : {})].map(name => ({
    name,
    from: folder,
  }))
  for (const { name, from } of queue) {
    const link = installedPackage(name, from)
    const path = link && realpathSync(link.root)
    if (path === undefined || found.has(path)) continue
    const { manifest } = packageAt(path)!
    found.set(path, { name: manifest.name ?? name, version: manifest.version ?? null, path })
    queue.push(
      ...Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).map(each => ({
        name: each,
        from: join(path, 'package.json'),
      })),
    )
  }
  return [...found.values()].toSorted((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0))
}
