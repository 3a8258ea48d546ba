// oxlint-disable-next-line no-control-regex -- colour codes take no room
const COLOURS = /\u001b\[[\d;]*m/g
const PLAIN_ASCII = /^[ -~]*$/

/** The columns that text takes on a terminal: two for East Asian wide characters and emoji, none for marks. */
export default function textWidth(text: string): number {
  if (PLAIN_ASCII.test(text)) return text.length
  let width = 0
  for (const character of text.replace(COLOURS, '')) {
    if (/[\p{Mark}\p{Format}]/u.test(character)) continue
    width += /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\p{Emoji_Presentation}]/u.test(
      character,
    )
      ? 2
      : 1
  }
  return width
}
