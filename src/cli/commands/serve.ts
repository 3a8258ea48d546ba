import { UserError } from '../../base/index.ts'
import {
  MOST_WORKERS,
  parseInspectorAddress,
  serve,
  serveReloading,
  type Reporter,
  type ServeOptions,
} from '../../serve/index.ts'
import type { Call, Command } from '../command.ts'
import { findUri } from '../find-uri.ts'
import { appFlags, type AppFlags } from '../open-app.ts'
import { stderr } from '../output.ts'
import { splitWords } from '../positionals.ts'

interface ServeFlags extends AppFlags {
  reload?: boolean
  reloadInterval?: number
  workers?: number
  host?: string
  port?: number
  serverName?: string
  server?: string
  inspect?: string
  toolbar?: boolean
  browser?: boolean
  verbose?: boolean
  quiet?: boolean
}

export default {
  usage: '[URI] [name=value ...]',
  description: "On the address of the server section, else the entry's own, else 127.0.0.1:6543.",
  flags: {
    reload: { type: 'boolean', describe: 'Restart when a file that the app loaded changes' },
    'reload-interval': { type: 'number', describe: 'Reload by polling every so many seconds, for mounted folders' },
    workers: { type: 'number', describe: 'Serve from so many processes; SIGHUP replaces them one by one' },
    host: { type: 'string', describe: 'The address to listen on; 0.0.0.0 accepts other machines' },
    port: { type: 'number', describe: 'The port to listen on; 0 takes a free one' },
    'server-name': {
      type: 'string',
      describe: 'The server section, instead of the one named like #section, or else main',
    },
    server: { alias: 's', type: 'string', describe: 'A server factory, such as ./server.ts#main' },
    inspect: {
      type: 'string',
      requiresArg: false,
      describe: "Open Node's inspector; --inspect=[HOST:]PORT says where",
    },
    toolbar: { type: 'boolean', describe: 'Show recent requests, with their queries, on a page at /_p/' },
    browser: { alias: 'b', type: 'boolean', describe: 'Open the app in a browser' },
    verbose: { alias: 'v', type: 'boolean', describe: 'Also print process ids and watched files' },
    quiet: { alias: 'q', type: 'boolean', describe: 'Print only errors' },
    ...appFlags,
  },
  foreignFlags: { '--watch': 'Did you mean --reload?', '-w': 'Did you mean --reload, or --workers?' },
  examples: [
    ['serve --reload', 'Serve the app in this folder, and reload it on every save'],
    ['serve --reload --toolbar', 'The same, with a page that shows what each request did'],
    ['serve src/server.ts --port 8080', 'An entry, on another port than its own'],
    ['serve production.yaml --workers 4', 'Use four cores'],
  ],
  appOwnsStdout: true,
  async run(call) {
    const { reload, reloadInterval: interval, workers } = call.flags
    checkFlags(call.flags)
    const report = reporter(call)
    const options = serveOptions(call, report)
    if (!reload && interval === undefined) return serve(options, workers, report)
    return serveReloading(options, { interval, workers: workers ?? 1 }, report)
  },
} satisfies Command<ServeFlags>

function checkFlags({ port, workers, reloadInterval, host, toolbar }: ServeFlags): void {
  if (toolbar && workers !== undefined)
    throw new UserError('--toolbar shows the requests of one process, and --workers was given too.', {
      remedy: 'Leave one of them out.',
    })
  for (const [flag, value, least, most] of [
    ['--port', port, 0, 65535],
    ['--workers', workers, 1, MOST_WORKERS],
  ] as const) {
    if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) continue
    throw new UserError(`${flag} takes a whole number from ${least} to ${most}, not ${value}.`)
  }
  if (reloadInterval !== undefined && !(reloadInterval >= 0.01 && reloadInterval <= 3600)) {
    throw new UserError(`--reload-interval takes seconds from 0.01 to 3600, not ${reloadInterval}.`)
  }
  // Node would take an empty host for all of them.
  if (host?.trim() === '') throw new UserError('--host is empty.', { remedy: 'Give an address, or 0.0.0.0 for all.' })
}

function serveOptions(call: Call<ServeFlags>, report: Reporter): ServeOptions {
  const {
    appName,
    serverName,
    server,
    host,
    port,
    kind,
    timeout,
    inspect,
    toolbar,
    workers,
    debug = false,
  } = call.flags
  const uri = splitWords(call, 'none').uri ?? findUri(report.notice)
  const inspector = inspect === undefined ? undefined : parseInspectorAddress(inspect)
  const asGiven = { appName, serverName, server, host, port, kind, timeout, debug, toolbar }
  return { uri, vars: call.vars, args: call.rest, ...asGiven, inspect: inspector, hasWorkers: workers !== undefined }
}

function reporter({ flags, out, notice }: Call<ServeFlags>): Reporter {
  const silence = (): void => {}
  let opensBrowser = flags.browser
  return {
    serving(urls, openUrl) {
      if (!flags.quiet) out.write(urls.map(url => `Serving on ${out.paint('cyan', url)}\n`).join('')).catch(silence)
      if (opensBrowser)
        void import('../../serve/browser.ts').then(({ openBrowser }) => openBrowser(urls, openUrl, notice))
      opensBrowser = false
    },
    toolbar(url) {
      if (url) out.write(`Toolbar on ${out.paint('cyan', url)}\n`).catch(silence)
      else notice('The toolbar answers only on loopback, where this server does not listen. Add --host 127.0.0.1.')
    },
    notice: flags.quiet ? silence : notice,
    detail: flags.verbose && !flags.quiet ? notice : silence,
    problem: text => void stderr.write(stderr.wrap(`${stderr.paint('red', 'error:')} ${text}\n`)).catch(silence),
  }
}
