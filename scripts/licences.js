import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'

/** The licence texts of the packages that these bundled files came from. */
export function licencesOfBundled(files) {
  const folders = new Set(files.map(file => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0]))
  folders.delete(undefined)
  return [...folders].toSorted().map(licenceOf).join('\n\n')
}

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const file = readdirSync(folder).find(entry => /^licen[cs]e/i.test(entry))
  return `== ${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : ''}\n`
}
