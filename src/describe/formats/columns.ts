const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\p{Emoji_Presentation}]/gu

/** The columns that text takes in a fixed-width font. */
export function columnsOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : [...text.replace(/\p{Mark}/gu, '').replace(WIDE, '..')].length
}
