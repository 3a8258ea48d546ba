// The same env in Chrome DevTools.
import { fstatSync } from 'node:fs'
import inspector from 'node:inspector'
import type { ShellRunner } from '../src/index.ts'
import { exposeGlobals } from './support/evaluate.ts'

/** Where chrome://inspect looks by itself. */
const USUAL_PORT = 9229

const run: ShellRunner = async (env, help) => {
  exposeGlobals(env)
  // Whoever reaches this port can run code, so it is never on anything but loopback.
  for (const port of [USUAL_PORT, 0]) if (!inspector.url()) inspector.open(port, '127.0.0.1')
  const address = inspector.url()!.replace('ws://', '')
  process.stdout.write(`${help}\nIn Chrome, open chrome://inspect, or this address:\n`)
  process.stdout.write(`  devtools://devtools/bundled/js_app.html?v8only=true&ws=${address}\nCtrl-C ends the shell.\n`)

  const keepAlive = setInterval(() => {}, 2 ** 30)
  await new Promise(resolve => {
    process.once('SIGINT', resolve)
    // Started in the background, its input is the null device, whose end means nothing.
    if (process.stdin.isTTY || !fstatSync(0).isCharacterDevice()) process.stdin.on('end', resolve).resume()
  })
  clearInterval(keepAlive)
  inspector.close()
}
export default run
