export const LEVELS = { NOTSET: 0, DEBUG: 10, INFO: 20, WARNING: 30, ERROR: 40, CRITICAL: 50 } as const

const BY_NAME = new Map<string, number>([...Object.entries(LEVELS), ['WARN', 30], ['FATAL', 50]])
const NAMES = new Map<number, string>(Object.entries(LEVELS).map(([name, level]) => [level, name]))

/** The number of a level given by name, in any letter case, or by number. */
export function levelNumber(level: unknown): number | undefined {
  const text = String(level).trim().toUpperCase()
  return /^\d+$/.test(text) ? Number(text) : BY_NAME.get(text)
}

export function levelName(level: number): string {
  return NAMES.get(level) ?? `Level ${level}`
}
