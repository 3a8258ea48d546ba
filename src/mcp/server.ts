import { maskText } from '../base/errors/secrets.ts'
import { errorRow } from '../operations/errors.ts'
import type { OpenOptions } from '../operations/index.ts'
import { LiveApp } from '../operations/live-app.ts'
import { readArguments, schemaOf } from './arguments.ts'
import { fit } from './fit.ts'
import type { ToolResult, ToolServer } from './protocol.ts'
import { TOOLS, type Context } from './tools.ts'

const INSTRUCTIONS =
  "These tools load this project's web app and answer from the running code. An answer always reflects the files as they " +
  'are saved now. The first text block of a result is JSON; the second, if there is one, holds notices that qualify it.'

/** `--online` is for requests alone: the other tools promise to change nothing. */
export function appServer(options: OpenOptions, version: string): ToolServer & { close(): Promise<unknown> } {
  const isOnline = options.services === 'online'
  const services = isOnline ? undefined : options.services
  const apps = {
    inspect: new LiveApp({ ...options, purpose: 'inspect', services }),
    probe: new LiveApp({ ...options, purpose: 'probe', services }),
    request: new LiveApp({ ...options, purpose: 'request', traces: true, services: isOnline ? 'online' : 'offline' }),
  }
  const kept = { cookies: '' }
  let last: Promise<unknown> = Promise.resolve()

  async function call(name: string, given: unknown): Promise<ToolResult> {
    const { parameters, run } = TOOLS[name]!
    const notices = new Set<string>()
    const notice = (message: string): void => void notices.add(maskText(message))
    const context: Context = {
      options,
      isOnline,
      kept,
      notice,
      use: (purpose, work) => apps[purpose].use(work, notice),
    }
    const result = (json: string): ToolResult => ({
      content: [json, ...(notices.size > 0 ? [[...notices].join('\n')] : [])].map(text => ({ type: 'text', text })),
    })
    try {
      const args = readArguments(name, parameters, given)
      const { value, hints = [] } = await run(args, context)
      hints.forEach(notice)
      return result(fit(value, args.limit as number | undefined, notice))
    } catch (error) {
      return { ...result(JSON.stringify({ error: errorRow(error) })), isError: true }
    }
  }

  return {
    info: { name: 'pyramidion', version },
    instructions: INSTRUCTIONS,
    tools: Object.entries(TOOLS).map(([name, { description, parameters, acts = false }]) => ({
      name,
      description,
      inputSchema: schemaOf(parameters),
      annotations: { readOnlyHint: !acts, destructiveHint: acts && isOnline, openWorldHint: acts && isOnline },
    })),
    call: (name, given) => (last = last.then(() => call(name, given))) as Promise<ToolResult>,
    close: () => Promise.all(Object.values(apps).map(app => app.close())),
  }
}
