import type { Doubt } from '../../../model/index.ts'

/** For an app whose framework the adapter could not watch. `loss` says what that costs. */
export function unseenLoad(framework: string, loss: string): Doubt {
  const message = `This copy of ${framework} was bundled or loaded earlier, so ${loss}. Load the app from its source.`
  return { kind: 'incomplete', message }
}
