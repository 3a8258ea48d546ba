/** The runner, of those that keep modules of their own. It goes by globals, since variables also reach a test's children. */
export function testRunner(): 'Vitest' | 'Jest' | undefined {
  if ('__vitest_worker__' in globalThis) return 'Vitest'
  return Symbol.for('jest-native-promise') in globalThis ? 'Jest' : undefined
}
