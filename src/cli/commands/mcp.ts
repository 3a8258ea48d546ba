import { serveTools } from '../../mcp/protocol.ts'
import { appServer } from '../../mcp/server.ts'
import type { Command } from '../command.ts'
import { openOptions, serviceFlags, type AppFlags } from '../open-app.ts'
import { splitWords } from '../positionals.ts'
import { ourVersion } from '../version.ts'

export default {
  usage: '[URI] [name=value ...]',
  description:
    'It speaks the Model Context Protocol on stdin and stdout. The app stays loaded, and is loaded again after a save.',
  flags: { ...serviceFlags, online: { type: 'boolean', describe: 'Let the request tool use the real services' } },
  examples: [
    ['mcp', 'Serve the app in this folder; requests get empty databases'],
    ['mcp dev.yaml --online', 'Requests use the real services'],
  ],
  async run(call) {
    const options = openOptions(call, splitWords(call, 'none').uri, { purpose: 'inspect' })
    // Each app's process is told what it may use, and must not decide otherwise.
    delete process.env.P_SERVICES
    const server = appServer(options, ourVersion())
    const stopped = new Promise(resolve => process.once('SIGINT', resolve).once('SIGTERM', resolve))
    await Promise.race([
      stopped,
      serveTools(server, process.stdin, line => call.out.write(line).catch(() => {})).then(server.close),
    ])
  },
} satisfies Command<AppFlags>
