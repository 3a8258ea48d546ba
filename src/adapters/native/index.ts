import { NATIVE_APP } from '../../base/keys.ts'
import type { Adapter, Listener, NativeApp } from '../../model/index.ts'

type OurApp = Listener & { [NATIVE_APP]: NativeApp }

/** Our own framework describes itself, in whichever copy of the package it was built. */
export const nativeAdapter: Adapter = {
  name: 'Pyramidion',
  recognise: value => (typeof value === 'function' && NATIVE_APP in value ? value : undefined),
  host(app, { server, tracer }) {
    const native = (app as OurApp)[NATIVE_APP]
    if (tracer) native.trace(tracer)
    return {
      app,
      server,
      listener: server ? (req, res) => server.emit('request', req, res) : (app as OurApp),
      model: () => native.model(),
      close: () => native.close(),
      ignoresSteering: !native.obeysSteering,
      scripting: native.scripting,
    }
  },
}
