/** `start` and `end` are those of swc's spans. */
export interface Edit {
  start: number
  end: number
  text: string
}

/** From this line and column of the edited text on, both counted from 0, the line is longer by `added`. */
export type Shift = [line: number, column: number, added: number]

/** Every line keeps its number. */
export function applyEdits(source: string, edits: Edit[]): { source: string; shifts: Shift[] } {
  const bytes = Buffer.from(source)
  const shifts: Shift[] = []
  let [edited, copied, line] = ['', 0, 0]
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    const removed = bytes.toString('utf8', start - 1, end - 1)
    const piece =
      bytes.toString('utf8', copied, start - 1) +
      text +
      removed.replace(/[^\n]/g, ' ').slice(removed.includes('\n') ? 0 : text.length)
    edited += piece
    line += piece.split('\n').length - 1
    copied = end - 1
    const added = removed.includes('\n') ? 0 : text.length - removed.length
    if (added > 0) shifts.push([line, edited.length - edited.lastIndexOf('\n') - 1, added])
  }
  return { source: edited + bytes.toString('utf8', copied), shifts }
}

/** A source map of the edited text, with what it takes to get from there to the columns before the edits. */
export const withShifts = (map: string, shifts: Shift[]): string =>
  shifts.length > 0 ? JSON.stringify({ ...JSON.parse(map), x_shifts: shifts }) : map
