import { spawn } from 'node:child_process'
import { disown } from './stopping/descendants.ts'

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  // Unlike `start`, this takes the URL past no shell.
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
}

/** Opens `wanted`, which may be only a path, on the first of a server's URLs that a browser can reach. */
export function openBrowser(urls: string[], wanted: string | undefined, notice: (message: string) => void): void {
  const base = urls.find(url => url.startsWith('http'))?.replace(/\/\/(0\.0\.0\.0|\[::\]):/, '//localhost:')
  if (!URL.canParse(wanted ?? '/', base)) return notice('There is no URL to open. Set open_url in the pserve section.')
  const url = new URL(wanted ?? '/', base).href
  const [command, ...args] = process.env.BROWSER ? [process.env.BROWSER] : (OPENERS[process.platform] ?? ['xdg-open'])
  const child = spawn(command!, [...args, url], { stdio: 'ignore', detached: true })
  child.on('error', () => notice(`Cannot run ${command} to open ${url}. Set BROWSER to the command of your browser.`))
  disown(child)
}
