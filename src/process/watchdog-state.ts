// What the watchdog's thread shares with the main one.

/** Indexes into `state`. */
export const [ARMED, ANSWERS, TIME_LIMIT] = [0, 1, 2]
export const ON_STUCK = 'pyramidion.onStuck'

export type Cause = 'SIGINT' | 'time'

export interface WatchdogData {
  state: Int32Array
  /** Milliseconds that the main thread has to answer. */
  grace: number
}
