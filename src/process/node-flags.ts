// What the user asked of Node itself.

/** A debugger, coverage and `--enable-source-maps` read maps from the code. Nothing else should pay for that. */
export function isWatchedByTools(): boolean {
  const { NODE_OPTIONS = '', NODE_V8_COVERAGE, P_INLINE_SOURCE_MAPS } = process.env
  return (
    !!(NODE_V8_COVERAGE || P_INLINE_SOURCE_MAPS) ||
    /--(inspect|enable-source-maps)/.test(`${process.execArgv} ${NODE_OPTIONS}`)
  )
}

/** Whether Node was told to run code first, which may have put hooks of its own in place. */
export function hasPreloads(): boolean {
  const flags = ` ${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`
  return / (-r|--(require|import|(experimental-)?loader))\b/.test(flags)
}
