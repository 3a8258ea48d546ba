import { asJsonEscape } from '../encoding.ts'

/** JSON allows these bare, but a terminal would obey them. */
export const UNPRINTABLE = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g

export const write = (data: unknown): string => `${JSON.stringify(data, null, 2).replace(UNPRINTABLE, asJsonEscape)}\n`
