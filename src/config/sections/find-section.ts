import { UserError, closest, printable, shortPath, type Place } from '../../base/index.ts'
import type { Role } from './built-ins.ts'
import type { DeploymentFile, RawSection } from './deployment-file.ts'
import { APP_KINDS, fullSectionName, intendedSection, splitSectionName } from './section-names.ts'

const MOST_LISTED = 20
const kindsOf = (role: Role): string[] => (role === 'app' ? APP_KINDS : [role])

/** The section of a name, which may also be given whole: `app:site`. */
export function findSection(file: DeploymentFile, role: Role, name: string): RawSection | undefined {
  const kinds = kindsOf(role)
  if (name.includes(':') && kinds.includes(splitSectionName(name)[0])) return file.sections.get(fullSectionName(name))
  const [first, second] = kinds.flatMap(kind => file.sections.get(`${kind}:${name}`) ?? [])
  if (!first || !second) return first
  throw new UserError(
    `"${printable(name)}" is ambiguous: there are sections ${printable(`"${first.name}" and "${second.name}"`)}.`,
    {
      place: second.placeOf(),
      remedy: `Give one of them another name, such as "${splitSectionName(first.name)[0]}:site".`,
    },
  )
}

/** `asked` is where the name was written, and `orPackage` that it could have been a package's as well. */
export function missingSection(
  file: DeploymentFile,
  role: Role,
  name: string,
  asked?: Place,
  orPackage = false,
): UserError {
  const all = [...file.sections.keys()]
  const wanted = kindsOf(role).map(kind => `${kind}:${name}`)
  const fitting = all
    .filter(each => kindsOf(role).includes(splitSectionName(each)[0]))
    .map(each => splitSectionName(each)[1] ?? '')
  const misspelt = all.find(each => wanted.includes(fullSectionName(intendedSection(each) ?? '')))
  const otherKind = all.find(
    each => splitSectionName(each)[1] === name && !wanted.includes(each) && !each.startsWith('server:'),
  )
  const near = closest(name, fitting)

  const otherwise = orPackage ? ', install the package, or start a path with ./' : ''
  const hints = []
  if (misspelt) hints.push(`The section "${misspelt}" looks misspelt. Did you mean "${intendedSection(misspelt)}"?`)
  else if (near) hints.push(`Did you mean "${near}"?`)
  else if (otherKind) hints.push(`"${otherKind}" is no ${role}: a pipeline lists its filters first and its app last.`)
  else if (!asked && fitting[0]) hints.push(`Name one after the file: ${shortPath(file.path)}#${fitting[0]}.`)
  else hints.push(`Add a section "${role}:${name}" with a key "use"${otherwise}.`)
  const listed = all.length > MOST_LISTED ? [...all.slice(0, MOST_LISTED), '…'] : all
  hints.push(all.length > 0 ? `The file has: ${listed.join(', ')}.` : 'The file has no sections.')

  const elsewhere = asked && asked.file !== file.path ? ` in ${shortPath(file.path)}` : ''
  const nor = orPackage ? ', and no installed package of that name' : ''
  const problem = `There is no ${role} section "${name}"${elsewhere}${nor}.`
  const place = asked ?? (misspelt ? file.sections.get(misspelt)!.placeOf() : { file: file.path })
  return new UserError(printable(problem), { place, remedy: printable(hints.join(' ')) })
}
