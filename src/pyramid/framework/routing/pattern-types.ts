import type { Matchdict } from '../../../http/index.ts'

type NameOf<Placeholder extends string> = Placeholder extends `${infer Name}:${string}` ? Name : Placeholder
type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9'

/** Cut at the first `}`, a constraint such as `\d{4}-\p{L}` leaves braces that open no placeholder. */
type Braced<Pattern extends string> = Pattern extends `${infer Before}{${infer Inside}}${infer After}`
  ? | (Inside extends `${Digit}${string}`
        ? never
        : Before extends `${string}\\${'p' | 'P' | 'u'}`
          ? never
          : NameOf<Inside>)
    | Braced<After>
  : never

type Colons<Pattern extends string> = Pattern extends `${string}/:${infer Tail}`
  ? Tail extends `${infer Name}/${infer After}`
    ? Name | Colons<`/${After}`>
    : Tail
  : never

type Rest<Pattern extends string> = Pattern extends `${string}*${infer Tail}`
  ? Tail extends `${string}*${string}`
    ? Rest<Tail>
    : Tail extends `${string}${'}' | '/' | '.'}${string}`
      ? never
      : Tail
  : never

type Names<Pattern extends string> = Pattern extends `${string}{${string}` ? Braced<Pattern> : Colons<Pattern>

/** The matchdict of a pattern: `ParamsOf<'/users/{id}/*rest'>` is `{ id: string, rest: string[] }`. */
export type ParamsOf<Pattern extends string> = string extends Pattern
  ? Matchdict
  : { [Name in Names<Pattern> | Rest<Pattern>]: Name extends Rest<Pattern> ? string[] : string }
