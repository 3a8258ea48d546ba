// A revision's files in a temporary folder, with the work tree's packages and settings. The work tree and the index are only read.
import { spawnSync } from 'node:child_process'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join, relative, sep } from 'node:path'
import { upwards } from '../../base/files/files.ts'
import { UserError, closest } from '../../base/index.ts'
import { dependenciesOf, isInstalled, packageOf } from '../../load/index.ts'
import { onlyOurs } from '../../process/child-processes.ts'

/** What the work tree holds besides its tracked files, and that a revision needs too. A build would be the work tree's code. */
const LOCAL_FILE =
  /(?:^|[._-])env(?:[._-]|$)|^\.dev\.vars|local\.|secret|\.(?:json|ya?ml|toml|ini|pem|key|crt)$|^config\.[cm]?[jt]s$/
const GENERATED_FOLDER = /^(?:\.?generated|prisma|certs?|keys|secrets)$/
const LARGEST_COPY = 10 * 1024 * 1024

export interface Checkout {
  /** As git knows it. */
  name: string
  /** The place in the revision that stands for one in the work tree. */
  pathOf(path: string): string
  remove(): void
}

function git(cwd: string, args: string[], env: NodeJS.ProcessEnv = {}): string | undefined {
  const options = {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    env: { ...process.env, GIT_OPTIONAL_LOCKS: '0', GIT_LFS_SKIP_SMUDGE: '1', ...env },
  } as const
  const { status, stdout } = onlyOurs(() => spawnSync('git', args, options))
  return status === 0 ? stdout.replace(/\n$/, '') : undefined
}

function resolveRevision(root: string, revision: string): { name: string; commit: string } {
  // A pull request's checkout has only the remote's branches.
  for (const name of [revision, `origin/${revision}`]) {
    const commit = git(root, ['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`])
    if (commit) return { name, commit }
  }
  const isShallow = git(root, ['rev-parse', '--is-shallow-repository']) === 'true'
  const meant = closest(revision, git(root, ['for-each-ref', '--format=%(refname:short)'])?.split('\n') ?? [])
  throw new UserError(
    `"${revision}" is neither a file nor a revision of this ${isShallow ? 'shallow clone' : 'repository'}.`,
    {
      remedy: isShallow
        ? 'Fetch it first, with git fetch. In GitHub Actions, give actions/checkout fetch-depth: 0.'
        : `${meant ? `Did you mean "${meant}"? ` : ''}Give --diff a file that --json wrote, or a branch, tag or commit.`,
    },
  )
}

/** Each package is a link to the installed one, but a workspace's leads into the revision. */
function linkPackages(source: string, pathOf: Checkout['pathOf'], root: string): void {
  mkdirSync(pathOf(source), { recursive: true })
  for (const entry of readdirSync(source, { withFileTypes: true })) {
    const path = join(source, entry.name)
    if (entry.name.startsWith('@') && entry.isDirectory()) linkPackages(path, pathOf, root)
    else if (existsSync(path) && !existsSync(pathOf(path))) {
      const real = entry.isSymbolicLink() ? realpathSync(path) : path
      const isWorkspace = (real + sep).startsWith(root + sep) && !isInstalled(real.slice(root.length) + sep)
      symlinkSync(isWorkspace ? pathOf(real) : real, pathOf(path), 'junction')
    }
  }
}

function addLocalFiles(root: string, pathOf: Checkout['pathOf']): void {
  const list = (...flags: string[]): string[] =>
    (git(root, ['ls-files', '-z', '--others', '--exclude-standard', '--directory', ...flags]) ?? '')
      .split('\0')
      .filter(Boolean)
  const untracked = list().filter(each => /(?:^|\/)(?:\.env[^/]*|node_modules\/?)$/.test(each))
  for (const name of new Set([...list('--ignored'), ...untracked])) {
    const path = join(root, name.replace(/\/$/, ''))
    const stats = statSync(path, { throwIfNoEntry: false })
    if (!stats || existsSync(pathOf(path))) continue
    if (basename(path) === 'node_modules') linkPackages(path, pathOf, root)
    else if (
      stats.isDirectory()
        ? GENERATED_FOLDER.test(basename(path))
        : LOCAL_FILE.test(basename(path)) && stats.size < LARGEST_COPY
    )
      cpSync(path, pathOf(path), { recursive: true, dereference: true })
  }
}

export function checkOut(revision: string, cwd: string): Checkout {
  const top = git(cwd, ['rev-parse', '--show-toplevel'])
  if (top === undefined) {
    throw new UserError(
      'There is no such file, and this folder is in no git repository that could have such a revision.',
      {
        place: { file: revision },
        remedy: 'Give --diff a file that --json wrote.',
      },
    )
  }
  const root = realpathSync(top)
  const { name, commit } = resolveRevision(root, revision)
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'p-revision-')))
  const remove = (): void => rmSync(folder, { recursive: true, force: true })
  process.once('exit', remove)
  const pathOf = (path: string): string => join(folder, basename(root), relative(root, path))
  const index = { GIT_INDEX_FILE: join(folder, '.index') }
  const steps = [
    ['read-tree', '--no-sparse-checkout', commit],
    ['checkout-index', '--all', `--prefix=${pathOf(root)}/`],
  ]
  if (steps.some(step => git(root, step, index) === undefined))
    throw new UserError(`git could not give the files of ${name}.`, {
      remedy: 'If this is a partial clone, fetch that revision whole.',
    })
  addLocalFiles(root, pathOf)
  // Packages that are installed above the repository.
  const above = [...upwards(dirname(root))].map(each => join(each, 'node_modules')).find(existsSync)
  if (above) symlinkSync(above, join(folder, 'node_modules'), 'junction')
  return { name, pathOf, remove }
}

/** The packages that the revision wants in another version than the work tree has, or that it alone wants. */
export function otherDependencies(file: string, { pathOf }: Checkout): string[] {
  const [now, then] = [packageOf(file), packageOf(pathOf(file))].map(project =>
    project ? dependenciesOf(project) : {},
  )
  return Object.entries(then!).flatMap(([name, range]) => (now![name] === range ? [] : `${name} ${range}`))
}
