// -b and -c.
import { writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { UserError, messageOf, workingFolder } from '../../base/index.ts'
import { isFile } from '../../base/files/files.ts'
import { readTextFile } from '../../base/files/text-file.ts'
import { readCookies, writeCookies } from '../../http/client/cookie-file.ts'
import { CookieJar } from '../../http/client/cookie-jar.ts'
import { urlOf, type Target } from '../../http/client/target.ts'
import type { Call } from '../command.ts'

/** The cookies of the files. One that is missing is empty, since `-b jar -c jar` has to work the first time. */
export function jarFrom(files: string[], target: Target, saveTo: string | undefined, warn: Call['warn']): CookieJar {
  const url = urlOf(target)
  const jar = new CookieJar(url)
  for (const file of files) {
    if (isFile(file)) readCookies(jar, readTextFile(file), url, file)
    else if (file && file !== saveTo) warn(`There is no cookie file ${file}. A cookie itself is written NAME=VALUE.`)
  }
  const hosts = [...new Set(jar.stored.map(({ host }) => host))]
  if (hosts.length > 0 && !hosts.some(host => `.${url.hostname}`.endsWith(`.${host}`)))
    warn(`No cookie is sent: they are for ${hosts.join(', ')}. Name the host: http://${hosts[0]}${target.path}`)
  return jar
}

export async function saveJar(jar: CookieJar, file: string, out: Call['out']): Promise<void> {
  if (file === '-') return out.write(writeCookies(jar))
  try {
    writeFileSync(resolve(workingFolder(), file), writeCookies(jar), { mode: 0o600 })
  } catch (error) {
    throw new UserError(`The cookies cannot be written: ${messageOf(error)}`, {
      place: { file },
      remedy: 'Give -c a file in a folder that you may write to.',
    })
  }
}
