// Lets `npm start` and `npm test` work alone in a fresh clone: installs what is missing here and under the folders named, then builds.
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

for (const folder of ['.', ...process.argv.slice(2).flatMap(packagesIn)]) {
  if (changed(join(folder, 'node_modules/.package-lock.json')) >= changed(join(folder, 'package-lock.json'))) continue
  execSync('npm ci --ignore-scripts --include=dev --no-audit --no-fund', { cwd: folder, ...toStderr })
}
execSync('node scripts/build.js --types', toStderr)
