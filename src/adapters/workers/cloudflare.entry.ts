// What the modules `cloudflare:*` export, as far as an app needs it in order to load and answer requests.
import { workerEnv } from './shared-state.ts'

export { waitUntil } from './shared-state.ts'

export const env = workerEnv

class Entrypoint {
  constructor(
    readonly ctx: unknown,
    // oxlint-disable-next-line no-shadow
    readonly env: unknown,
  ) {}
}

export class WorkerEntrypoint extends Entrypoint {}
export class DurableObject extends Entrypoint {}
export class WorkflowEntrypoint extends Entrypoint {}
export class RpcTarget {}
export class RpcStub {}
export class NonRetryableError extends Error {}

export class EmailMessage {
  constructor(
    readonly from: string,
    readonly to: string,
    readonly raw: unknown,
  ) {}
}

export function connect(): never {
  throw new Error("cloudflare:sockets needs Cloudflare's own runtime, and p runs the Worker on Node.")
}

/** The server that it would forward to is found as any other that listens. */
export const httpServerHandler = (): object => ({})
