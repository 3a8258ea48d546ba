// An answer has to fit in a model's context, and say what was left out of it.

export const USUAL_LIMIT = 200
const MOST_CHARACTERS = 80_000

type Collection = unknown[] | Record<string, unknown>

const sizeOf = (collection: Collection): number => Object.keys(collection).length
const start = (collection: Collection, count: number): Collection =>
  Array.isArray(collection)
    ? collection.slice(0, count)
    : Object.fromEntries(Object.entries(collection).slice(0, count))

/** The answer's JSON, with its long lists cut. `limit` is the most items in one; given, it holds whatever their length. */
export function fit(value: unknown, limit: number | undefined, notice: (message: string) => void): string {
  const isWhole = Array.isArray(value)
  const lists = isWhole
    ? [['rows', value] as const]
    : Object.entries(Object(value) as Record<string, Collection>).filter(
        ([key, member]) => Array.isArray(member) || key === 'paths',
      )
  for (let most = Math.floor(limit ?? USUAL_LIMIT); ; most >>= 1) {
    const long = lists.filter(([, list]) => sizeOf(list) > most)
    const cut = Object.fromEntries(long.map(([key, list]) => [key, start(list, most)]))
    const text = JSON.stringify(long.length === 0 ? value : isWhole ? cut.rows : { ...(value as object), ...cut })
    if (text.length > MOST_CHARACTERS && limit === undefined && most > 1) continue
    for (const [key, list] of long)
      notice(
        `Only the first ${most} of ${sizeOf(list)} ${key} are shown. Narrow the question with a filter, or raise "limit".`,
      )
    return text
  }
}
