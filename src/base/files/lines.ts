/** Where each line starts, as JavaScript counts lines. */
export function lineStartsOf(text: string): number[] {
  const starts = [0]
  for (const ends = /\r\n?|[\n\u2028\u2029]/g; ends.test(text);) starts.push(ends.lastIndex)
  return starts
}

/** The first index from 0 to `length` at which `isPast` holds, given that it then holds for all later ones. */
export function firstIndex(length: number, isPast: (index: number) => boolean): number {
  let [low, high] = [0, length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (isPast(middle)) high = middle
    else low = middle + 1
  }
  return low
}

/** Both count from 1. */
export function lineAndColumn(starts: number[], offset: number): { line: number; column: number } {
  const line = firstIndex(starts.length, index => starts[index]! > offset)
  return { line, column: offset - starts[line - 1]! + 1 }
}
