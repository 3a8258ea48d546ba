// Node 20 runs import hooks in a thread of their own, which has to be told what this one knows, and tells what it learns.
import Module from 'node:module'
import { shared } from '../../base/keys.ts'
import { reportFile, reports, type Report } from '../hooks/loaded-files.ts'
import { watchers } from '../hooks/module-observers.ts'
import { onSettingsChanged, settings } from '../settings.ts'

/** The files that the hooks' own thread has compiled, and that Node therefore holds as ES modules. */
export const compiledForImport = shared('load.compiledForImport', () => new Set<string>())

export function registerInOwnThread(warm: boolean): void {
  const { MessageChannel, receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads')
  const { port1: port, port2: theirs } = new MessageChannel()
  const receive = ({ file, maps, signature }: Report): void => {
    if (maps) compiledForImport.add(file)
    reportFile(file, maps, signature)
  }
  port.on('message', receive).unref()
  reports.catchUp = () => {
    for (let sent; (sent = receiveMessageOnPort(port));) receive(sent.message as Report)
  }
  watchers.announce = watch => port.postMessage({ watch })
  onSettingsChanged(() => port.postMessage({ settings }))
  const watches = watchers.all.map(({ packageName, file }) => ({ packageName, file }))
  Module.register(new URL('./hooks-thread.js', import.meta.url), {
    data: { port: theirs, watches, settings, warm },
    transferList: [theirs],
  })
}
