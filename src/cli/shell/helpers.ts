// The other commands, from inside the shell. Each gives data that prints as the command would.
import { inspect } from 'node:util'
import { routes as listRoutes } from '../../operations/questions/routes.ts'
import { views } from '../../operations/questions/views.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import { TestClient } from '../../pyramid/testing/index.ts'
import { formatByDefault } from '../format/routes.ts'
import { formatExplanation } from '../format/views.ts'
import { notice, stdout } from '../output.ts'
import { probeOf, targetOf } from '../request-flags.ts'
import type { Session } from './session.ts'

const printedAs = <T extends object>(value: T, text: string): T =>
  Object.defineProperty(value, inspect.custom, { value: () => text.trimEnd() })

export function addHelpers({ env, help }: Session, deployment: Deployment): void {
  async function routes(glob?: string): Promise<object[]> {
    const { value, columns } = await listRoutes({ deployment }, { glob: glob === undefined ? undefined : [glob] })
    return printedAs(value, formatByDefault(value, columns, stdout))
  }

  async function explain(
    url: string,
    { method, headers = {} }: { method?: string; headers?: Record<string, string> } = {},
  ): Promise<object> {
    const probe = probeOf(targetOf(url, { method, header: Object.entries(headers).map(pair => pair.join(':')) }))
    const answer = await views({ deployment, notice }, { probe })
    return printedAs(answer.value, formatExplanation(answer, stdout))
  }

  Object.assign(env, { routes, explain, client: new TestClient(env) })
  help.set('routes', "await routes('/api/*') lists routes")
  help.set('explain', "await explain('/x', { method }) tells which view takes a URL")
  help.set('client', "await client.get('/x') sends a request, and keeps cookies")
}
