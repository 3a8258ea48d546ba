import { existsSync, lstatSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { UserError, didYouMean, messageOf, printable, shortPath } from '../../base/index.ts'
import type { Command } from '../command.ts'
import { ourVersion } from '../version.ts'

const STARTERS = fileURLToPath(new URL('./starters', import.meta.url))
const DEFAULT_TEMPLATE = 'bookshop'
const NAME_WIDTH = 10
const IGNORED = 'node_modules\nvar\n.env\n*.log\n'

const manifestOf = (template: string): Record<string, any> =>
  JSON.parse(readFileSync(join(STARTERS, template, 'package.json'), 'utf8'))

export default {
  usage: 'DIR',
  description: 'It copies an example app, and never overwrites a file.',
  flags: {
    template: { alias: 't', type: 'string', describe: `The example to start from (default ${DEFAULT_TEMPLATE})` },
    list: { alias: 'l', type: 'boolean', describe: 'Name the examples' },
  },
  examples: [
    ['new shop', 'A small JSON service'],
    ['new notes --template wiki', 'A wiki with login and a database'],
  ],
  async run({ flags: { template = DEFAULT_TEMPLATE, list }, words, out }) {
    const templates = readdirSync(STARTERS)
    if (list) {
      const lines = templates.map(name => `${name.padEnd(NAME_WIDTH)}${manifestOf(name).description ?? ''}\n`)
      return out.write(out.wrap(lines.join(''), ' '.repeat(NAME_WIDTH)))
    }
    if (words.length !== 1)
      throw new UserError('p new takes the name of one folder.', { remedy: 'For example: p new shop' })
    if (!templates.includes(template)) {
      throw new UserError(`There is no template "${template}".`, {
        remedy: `${didYouMean(template, templates)}There are: ${templates.join(', ')}.`,
      })
    }
    const folder = resolve(words[0]!)
    writeAll(folder, filesOf(template, packageName(folder)))
    const path = shortPath(folder)
    const origin = unpublishedOrigin()
    const install = origin === undefined ? 'npm install' : `npm install ${quoted(origin)}`
    const steps = [...(path === '.' ? [] : [`cd ${quoted(path)}`]), install, 'npm test', 'npm start']
    return out.write(
      `Wrote ${printable(path)} from the ${template} template. Next:\n\n${steps.map(step => `  ${printable(step)}\n`).join('')}`,
    )
  },
} satisfies Command<{ template?: string; list?: boolean }>

const quoted = (word: string): string => (/^[\w./:+@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)

/** The clone, tarball or repository that this copy came from. The registry may not have its version. */
function unpublishedOrigin(): string | undefined {
  const root = resolve(STARTERS, '../..')
  if (existsSync(join(root, 'src'))) return root
  try {
    const { packages } = JSON.parse(readFileSync(join(root, '../.package-lock.json'), 'utf8'))
    const source: string = packages['node_modules/pyramidion'].resolved
    if (source.startsWith('file:')) return resolve(root, '../..', source.slice('file:'.length))
    return source.startsWith('git') ? source : undefined
  } catch {
    // Only npm keeps that file, and not for a global install.
    return root
  }
}

function packageName(folder: string): string {
  return (
    basename(folder)
      .normalize('NFKD')
      .toLowerCase()
      .replace(/\p{Mark}/gu, '')
      .replace(/[^a-z\d.-]+/g, '-')
      .replace(/^[.-]+|-+$/g, '') || 'app'
  )
}

function filesOf(template: string, name: string): Map<string, Buffer | string> {
  const source = join(STARTERS, template)
  const paths = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter(path =>
    lstatSync(join(source, path)).isFile(),
  )
  const manifest = manifestOf(template)
  const dependencies = { ...manifest.dependencies, pyramidion: `^${ourVersion()}` }
  return new Map<string, Buffer | string>([
    ...paths.map(path => [path, readFileSync(join(source, path))] as const),
    ['package.json', `${JSON.stringify({ ...manifest, name, dependencies }, null, 2)}\n`],
    ['.gitignore', IGNORED],
  ])
}

/** All or nothing: one file in the way stops it before the first is written. */
function writeAll(folder: string, files: Map<string, Buffer | string>): void {
  try {
    const taken = existsSync(folder)
      ? [...files.keys()].filter(path => lstatSync(join(folder, path), { throwIfNoEntry: false }))
      : []
    if (taken.length > 0) {
      throw new UserError(`These files are there already: ${taken.join(', ')}. Nothing was written.`, {
        place: { file: folder },
        remedy: 'Choose a new or empty folder.',
      })
    }
    for (const path of files.keys()) mkdirSync(dirname(join(folder, path)), { recursive: true })
    for (const [path, content] of files) writeFileSync(join(folder, path), content, { flag: 'wx' })
  } catch (error) {
    if (error instanceof UserError) throw error
    throw new UserError(`The project cannot be written: ${messageOf(error)}`, {
      place: { file: folder },
      remedy: 'Choose a folder that you may write to.',
    })
  }
}
