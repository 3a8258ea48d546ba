import { onModule } from '../../load/index.ts'
import { intercept } from '../../process/patch.ts'
import { beginCall, endAtSettling, endWithResult, inCallersScope } from './recording.ts'
import type { Callback, Classes, OpenCall } from './recording.ts'
import { redisText } from './texts.ts'

/** A command that waited for a connection is sent again through the same method. */
const seen = new WeakSet<object>()

function beginOnce(command: object, name: string, args: unknown[], callee: Function): OpenCall | undefined {
  if (seen.has(command)) return undefined
  seen.add(command)
  return beginCall('redis', () => redisText(name, args), callee)
}

function watchIoRedis({ default: Redis }: Classes): void {
  type Command = { name: string; args: unknown[] }
  intercept<unknown, [Command]>(Redis?.prototype, 'sendCommand', ({ args: [command], proceed, wrapper }) => {
    const call = beginOnce(command, command.name, command.args, wrapper)
    if (call) endAtSettling(call, command, 'resolve', 'reject')
    return proceed()
  })
}

function watchNodeRedis({ default: Queue }: Classes): void {
  intercept<unknown, [unknown[]]>(Queue?.prototype, 'addCommand', ({ args: [words], proceed, wrapper }) =>
    endWithResult(
      beginCall('redis', () => redisText(words[0], words.slice(1)), wrapper),
      proceed,
    ),
  )
}

function watchRedis3({ RedisClient }: Classes): void {
  type Command = { command: string; args: unknown[]; callback?: Callback }
  intercept<unknown, [Command]>(RedisClient?.prototype, 'internal_send_command', ({ args, proceed, wrapper }) => {
    const [command] = args
    if (seen.has(command)) return proceed()
    const call = beginOnce(command, command.command, command.args, wrapper)
    // Given a callback, the client would no longer emit the command's error.
    if (command.callback) command.callback = inCallersScope(command.callback, call)
    else call?.end()
    return proceed()
  })
}

export function watchRedis(): void {
  for (const name of ['ioredis', 'iovalkey']) onModule(name, /^built\/(?:Redis|redis\/index)\.js$/, watchIoRedis)
  for (const name of ['@redis/client', '@node-redis/client'])
    onModule(name, /^(?:dist\/)?lib\/client\/commands-queue\.js$/, watchNodeRedis)
  onModule('redis', /^index\.js$/, watchRedis3)
}
