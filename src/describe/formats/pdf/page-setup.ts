import { parse } from 'yaml'
import { UserError, didYouMean } from '../../../base/index.ts'
import { isObject } from '../../entries/json-schema.ts'
import type { Setting, Settings } from '../../settings/settings.ts'
import { toBoolean } from '../../settings/values.ts'

const OPTION = 'pdfkit.options'
const SIDES = ['top', 'right', 'bottom', 'left'] as const
const POINTS: Record<string, number> = { mm: 72 / 25.4, cm: 72 / 2.54, in: 72, pt: 1, px: 0.75 }
const NAMES = [
  'page-size',
  'page-width',
  'page-height',
  'orientation',
  'margin',
  ...SIDES.map(side => `margin-${side}`),
  'grayscale',
  'no-outline',
  'zoom',
]
/** These steer a browser, and none takes part. */
const WITHOUT_EFFECT = ['print-media-type', 'disable-plugins', 'javascript-delay', 'disable-javascript']
const SIZES = new Map<string, [number, number]>([
  ['A0', [2383.94, 3370.39]],
  ['A1', [1683.78, 2383.94]],
  ['A2', [1190.55, 1683.78]],
  ['A3', [841.89, 1190.55]],
  ['A4', [595.28, 841.89]],
  ['A5', [419.53, 595.28]],
  ['A6', [297.64, 419.53]],
  ['B4', [708.66, 1000.63]],
  ['B5', [498.9, 708.66]],
  ['LETTER', [612, 792]],
  ['LEGAL', [612, 1008]],
  ['TABLOID', [792, 1224]],
  ['LEDGER', [1224, 792]],
  ['EXECUTIVE', [521.86, 756]],
  ['FOLIO', [612, 936]],
])
const LEAST_ROOM = 144
const LONGEST_SIDE = 14_400

export interface PageSetup {
  size: [width: number, height: number]
  margins: Record<(typeof SIDES)[number], number>
  grayscale: boolean
  outline: boolean
  zoom: number
}

function refuse({ key, value, place }: Setting, wanted: string): never {
  throw new UserError(`${key} cannot be "${String(value)}".`, { place, remedy: `Give it ${wanted}.` })
}

function parseMap(setting: Setting): Record<string, unknown> {
  let map: unknown
  try {
    map = parse(String(setting.value), { logLevel: 'error' }) ?? {}
  } catch {
    // Refused below, like any other value that is no map.
  }
  return isObject(map) ? map : refuse(setting, 'a YAML map, such as {page-size: Letter, orientation: Landscape}')
}

/** `pdfkit.options`, whether written as one YAML map or key by key, over the default margins. */
export function pageSettings(chosen: Settings): Settings {
  const page: Settings = new Map(
    SIDES.map(side => [`margin-${side}`, { key: OPTION, value: '10mm', from: '', place: undefined }]),
  )
  function add(written: string, setting: Setting): void {
    const name = written.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`)
    if (!NAMES.includes(name) && !WITHOUT_EFFECT.includes(name)) {
      const remedy = `${didYouMean(name, NAMES)}It takes ${NAMES.join(', ')}.`
      throw new UserError(`${OPTION} has no option "${written}".`, { place: setting.place, remedy })
    }
    for (const each of name === 'margin' ? SIDES.map(side => `margin-${side}`) : [name]) page.set(each, setting)
  }
  for (const [name, setting] of chosen) {
    if (name.startsWith(`${OPTION}.`)) add(name.slice(OPTION.length + 1), setting)
    if (name !== OPTION) continue
    for (const [inner, value] of Object.entries(parseMap(setting)))
      add(inner, { ...setting, key: `${inner} in ${setting.key}`, value })
  }
  return page
}

function toPoints(setting: Setting): number {
  const [, amount, unit = 'mm'] = /^(\d+(?:\.\d+)?|\.\d+) ?(mm|cm|in|pt|px)?$/.exec(String(setting.value)) ?? []
  const points = Number(amount) * POINTS[unit]!
  return points <= LONGEST_SIDE ? points : refuse(setting, 'a length up to 200in, such as 10mm, 2cm, 0.5in or 36pt')
}

export function pageSetup(chosen: Settings): PageSetup {
  const page = pageSettings(chosen)
  const read = <Value>(name: string, convert: (setting: Setting) => Value): Value | undefined =>
    page.has(name) ? convert(page.get(name)!) : undefined
  // `{grayscale}` and `{grayscale: ""}` switch it on.
  const flag = (setting: Setting): boolean =>
    !setting.value && setting.value !== false && setting.value !== 0
      ? true
      : (toBoolean(setting.value) ?? refuse(setting, 'true or false'))

  const named = read(
    'page-size',
    setting =>
      SIZES.get(String(setting.value).toUpperCase()) ?? refuse(setting, `one of ${[...SIZES.keys()].join(', ')}`),
  )
  const [usualWidth, usualHeight] = named ?? SIZES.get('A4')!
  const size: PageSetup['size'] = [
    read('page-width', toPoints) ?? usualWidth,
    read('page-height', toPoints) ?? usualHeight,
  ]
  const orientation = read(
    'orientation',
    setting =>
      /^(?:portrait|landscape)$/.exec(String(setting.value).toLowerCase())?.[0] ??
      refuse(setting, 'Portrait or Landscape'),
  )
  if (orientation) size.sort((a, b) => (orientation === 'landscape' ? b - a : a - b))
  const [top, right, bottom, left] = SIDES.map(side => read(`margin-${side}`, toPoints)!) as [
    number,
    number,
    number,
    number,
  ]
  const zoom =
    read('zoom', setting =>
      Number(setting.value) >= 0.25 && Number(setting.value) <= 4
        ? Number(setting.value)
        : refuse(setting, 'a number from 0.25 to 4'),
    ) ?? 1
  if (Math.min(size[0] - left - right, size[1] - top - bottom) < LEAST_ROOM * zoom) {
    const { place } = [...chosen].findLast(([name]) => name.startsWith(OPTION))![1]
    throw new UserError(`${OPTION} leaves too little room on the page.`, {
      place,
      remedy: 'Use a larger page or smaller margins.',
    })
  }
  return {
    size,
    margins: { top, right, bottom, left },
    grayscale: !!read('grayscale', flag),
    outline: !read('no-outline', flag),
    zoom,
  }
}
