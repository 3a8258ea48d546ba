export function lineStartsOf(source: string): number[] {
  return [0, ...Array.from(source.matchAll(/\r\n|[\n\r\u2028\u2029]/g), match => match.index + match[0].length)]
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
