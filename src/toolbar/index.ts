// The toolbar of `p serve`: it records the server's requests, and shows them under /_p/.
import { randomBytes } from 'node:crypto'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { workScope } from '../base/work-scope.ts'
import type { Deployment } from '../bootstrap/index.ts'
import { hideWrapperFrames } from '../process/hide-wrappers.ts'
import { intercept } from '../process/patch.ts'
import { watchCalls } from '../services/calls/index.ts'
import { Trace } from '../trace/trace.ts'
import type { Entry } from './entry.ts'
import { Recorder } from './recorder.ts'
import { answer, isToolbarUrl, type Site } from './site.ts'

export interface ToolbarOptions {
  /** The arguments that name the app to `p request`. */
  app: string[]
  /** That of the process before, so that an open page goes on working. */
  token?: string | undefined
  onEntries?: ((entries: Entry[]) => void) | undefined
}

/** Make it before the app loads, and load the app with its `tracer`. */
export class Toolbar {
  readonly tracer = new Trace()
  readonly token: string
  readonly recorder: Recorder

  constructor({ app, token, onEntries = () => {} }: ToolbarOptions) {
    watchCalls()
    this.token = token ?? randomBytes(16).toString('hex')
    this.recorder = new Recorder(app, onEntries)
  }

  attach(server: Server, deployment: Deployment): void {
    // In an app of our own framework, our frames are the framework's.
    if (!deployment.firstApp.hosted.scripting) hideWrapperFrames()
    const site: Site = {
      token: this.token,
      entries: () => this.recorder.entries(),
      async routes() {
        const { value } = await (await import('../operations/questions/routes.ts')).routes({ deployment }, {})
        return { routes: value, notices: deployment.doubts.map(({ message }) => message) }
      },
    }
    intercept<Server, [string, IncomingMessage, ServerResponse]>(server, 'emit', ({ args, proceed }) => {
      const [event, req, res] = args
      if (event !== 'request' && event !== 'checkContinue') return proceed()
      if (!isToolbarUrl(req.url)) return this.recorder.record(req, res, proceed)
      workScope.run(undefined, () => void answer(site, req, res))
      return true
    })
  }
}
