const DAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday']
const MONTHS = 'January February March April May June July August September October November December'.split(' ')
const DAY_MS = 86_400_000
const SHORTHANDS: Record<string, string> = {
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
}

const pad = (number: number, width = 2, filler = '0'): string => String(number).padStart(width, filler)

/** `clock` is the time moved by `offset` minutes, so that its UTC fields read as the local ones. */
type Field = (clock: Date, offset: number) => string

const FIELDS: Record<string, Field> = {
  a: clock => DAYS[clock.getUTCDay()]!.slice(0, 3),
  A: clock => DAYS[clock.getUTCDay()]!,
  b: clock => MONTHS[clock.getUTCMonth()]!.slice(0, 3),
  B: clock => MONTHS[clock.getUTCMonth()]!,
  d: clock => pad(clock.getUTCDate()),
  e: clock => pad(clock.getUTCDate(), 2, ' '),
  f: clock => pad(clock.getUTCMilliseconds() * 1000, 6),
  H: clock => pad(clock.getUTCHours()),
  I: clock => pad(clock.getUTCHours() % 12 || 12),
  j: clock => pad(Math.floor((clock.getTime() - Date.UTC(clock.getUTCFullYear(), 0, 0)) / DAY_MS), 3),
  m: clock => pad(clock.getUTCMonth() + 1),
  M: clock => pad(clock.getUTCMinutes()),
  p: clock => (clock.getUTCHours() < 12 ? 'AM' : 'PM'),
  s: (clock, offset) => String(Math.floor(clock.getTime() / 1000) - offset * 60),
  S: clock => pad(clock.getUTCSeconds()),
  u: clock => String(clock.getUTCDay() || 7),
  w: clock => String(clock.getUTCDay()),
  y: clock => pad(clock.getUTCFullYear() % 100),
  Y: clock => String(clock.getUTCFullYear()),
  z: (_, offset) => (offset < 0 ? '-' : '+') + pad(Math.floor(Math.abs(offset) / 60)) + pad(Math.abs(offset) % 60),
  Z: (clock, offset) => (offset === 0 ? 'UTC' : zoneName(new Date(clock.getTime() - offset * 60_000))),
  '%': () => '%',
}

let zoneFormat: Intl.DateTimeFormat | undefined

function zoneName(time: Date): string {
  zoneFormat ??= new Intl.DateTimeFormat('en-US', { timeZoneName: 'short' })
  return zoneFormat.formatToParts(time).find(part => part.type === 'timeZoneName')?.value ?? ''
}

/** C's `strftime` in the C locale. A code that it does not know stays as it is. */
export function strftime(format: string, time: Date, utc = false): string {
  const offset = utc ? 0 : -time.getTimezoneOffset()
  const clock = new Date(time.getTime() + offset * 60_000)
  return format.replace(/%(-?)([A-Za-z%])/g, (written, unpadded: string, code: string) => {
    const text = SHORTHANDS[code] ? strftime(SHORTHANDS[code], time, utc) : (FIELDS[code]?.(clock, offset) ?? written)
    return unpadded ? text.replace(/^[0 ]+(?=\d)/, '') : text
  })
}
