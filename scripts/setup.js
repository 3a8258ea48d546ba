// Lets `npm start`, `npm test` and `npm pack` work alone in a fresh clone: installs what is missing here and under the folders
// named, then builds. An installed copy has no such script, and needs none.
import { execSync } from 'node:child_process'
import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const changed = file => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0
const toStderr = { stdio: ['ignore', 2, 2] }

/** The folder and those beneath it that have a lockfile. `test/full` counts only when it is named itself. */
function packagesIn(folder) {
  const beneath = readdirSync(folder, { withFileTypes: true })
    .filter(entry => entry.isDirectory() && !['node_modules', 'full'].includes(entry.name))
    .flatMap(entry => packagesIn(join(folder, entry.name)))
  return existsSync(join(folder, 'package-lock.json')) ? [folder, ...beneath] : beneath
}

// npm would link the global package to this temporary clone, and then delete the clone.
if (process.env.npm_config_global === 'true' && /_cacache.tmp.git-clone/.test(process.cwd()))
  throw new Error('npm cannot install this globally from git. Run: npm install -g "$(npm pack --silent git+URL)"')

for (const folder of ['.', ...process.argv.slice(2).flatMap(packagesIn)]) {
  if (changed(join(folder, 'node_modules/.package-lock.json')) >= changed(join(folder, 'package-lock.json'))) continue
  // Under `npm install -g .` or `npm pack --dry-run`, the environment says the same of this install.
  const flags = '--global=false --location=project --dry-run=false --ignore-scripts --include=dev --no-audit --no-fund'
  execSync(`npm ci ${flags}`, { cwd: folder, ...toStderr })
}
execSync('node scripts/build.js --types', toStderr)
