const NUMERALS = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
})

function itemsOf(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value
  if (value === null || value === undefined) return []
  if (Symbol.iterator in Object(value)) return Array.from(value as Iterable<unknown>)
  throw new Error('The value cannot be repeated over. Give an array or another iterable, such as Object.entries(x).')
}

/** `repeat.NAME` inside a `tal:repeat`. */
export class Loop {
  index = 0
  readonly items: readonly unknown[]

  constructor(value: unknown) {
    this.items = itemsOf(value)
  }

  get length(): number {
    return this.items.length
  }
  get number(): number {
    return this.index + 1
  }
  get even(): boolean {
    return this.index % 2 === 0
  }
  get odd(): boolean {
    return !this.even
  }
  get parity(): string {
    return this.even ? 'even' : 'odd'
  }
  get start(): boolean {
    return this.index === 0
  }
  get end(): boolean {
    return this.number === this.length
  }
  get first(): boolean {
    return this.start
  }
  get last(): boolean {
    return this.end
  }

  /** The index in base 26, as TAL has it: a … z, ba, bb … */
  get letter(): string {
    return this.index.toString(26).replace(/./g, digit => String.fromCharCode(97 + parseInt(digit, 26)))
  }
  get Letter(): string {
    return this.letter.toUpperCase()
  }

  get roman(): string {
    let [text, left] = ['', this.number]
    for (const [numeral, worth] of NUMERALS) {
      text += numeral.repeat(Math.floor(left / worth))
      left %= worth
    }
    return text
  }
  get Roman(): string {
    return this.roman.toUpperCase()
  }
}
