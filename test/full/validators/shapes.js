// Random shapes of data, each written in every library, and values near them. The app under test imports this too.
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'

const require = createRequire(new URL('./', import.meta.url))
require('reflect-metadata')
const [zod4, zodMini, zod3, v, joi18, joi17, yup, cv, ct] = [
  'zod',
  'zod/mini',
  'zod-3',
  'valibot',
  'joi',
  'joi-17',
  'yup',
  'class-validator',
  'class-transformer',
].map(name => require(name))
const { Type } = require('@sinclair/typebox')
const { Value } = require('@sinclair/typebox/value')
const { body, validationResult } = require('express-validator')
const { type } = await import(pathToFileURL(require.resolve('arktype')))

const SEED = 17
const WORD = /^[a-c]+$/
const bounds = fc
  .tuple(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 0, max: 3 }))
  .map(([min, more]) => ({ min, max: min + more }))
const kind = (name, rest = fc.constant({})) => rest.map(more => ({ kind: name, ...more }))

const { object: anyObject } = fc.letrec(tie => ({
  leaf: fc.oneof(
    kind('text', bounds),
    kind('word'),
    kind('integer', bounds),
    kind('positive'),
    kind('boolean'),
    kind('choice', fc.record({ values: fc.subarray(['red', 'green', 'blue'], { minLength: 2 }) })),
    kind('either'),
  ),
  field: fc.record({
    shape: fc.oneof(
      { maxDepth: 2 },
      { arbitrary: tie('leaf'), weight: 4 },
      kind(
        'list',
        fc.tuple(tie('leaf'), bounds).map(([item, limits]) => ({ item, ...limits })),
      ),
      tie('object'),
    ),
    need: fc.constantFrom('required', 'required', 'optional', 'nullish'),
  }),
  object: kind(
    'object',
    fc
      .array(tie('field'), { minLength: 1, maxLength: 3 })
      .map(list => ({ fields: list.map((field, at) => ({ name: 'abc'[at], ...field })) })),
  ),
}))

export const SHAPES = fc.sample(anyObject, { seed: SEED, numRuns: 16 })

/** Mostly of the right type, and on either side of each bound. Never text that a library would convert to a number. */
function near(shape) {
  const own = {
    text: () => fc.integer({ min: Math.max(1, shape.min - 1), max: shape.max + 1 }).map(length => 'x'.repeat(length)),
    word: () => fc.constantFrom('a', 'abc', 'cab', 'abd'),
    integer: () =>
      fc.oneof(
        { arbitrary: fc.integer({ min: shape.min - 1, max: shape.max + 1 }), weight: 9 },
        fc.constant(shape.min + 0.5),
      ),
    positive: () => fc.constantFrom(0.5, 1, 7, 0, -1),
    boolean: () => fc.constantFrom(true, false, true, false, 'maybe'),
    choice: () => fc.constantFrom('red', 'green', 'blue'),
    either: () => fc.constantFrom('x', 4, 'y', 5, { an: 'object' }),
    list: () => fc.array(near(shape.item), { minLength: shape.min - 1, maxLength: shape.max + 1 }),
    object: () =>
      fc.record(
        Object.fromEntries(
          shape.fields.map(({ name, shape: inner }) => [
            name,
            fc.oneof({ arbitrary: near(inner), weight: 10 }, fc.constantFrom(null, undefined)),
          ]),
        ),
      ),
  }
  return own[shape.kind]()
}

export const valuesNear = shape => JSON.parse(JSON.stringify(fc.sample(near(shape), { seed: SEED, numRuns: 80 })))

/** Makes a builder from a function for each kind of shape, and one for each need of a field. */
function builder(kinds) {
  const build = shape =>
    shape.kind === 'object'
      ? kinds.object(
          Object.fromEntries(
            shape.fields.map(({ name, shape: inner, need }) => [name, (kinds[need] ?? (same => same))(build(inner))]),
          ),
        )
      : kinds[shape.kind](shape.item ? { ...shape, item: build(shape.item) } : shape)
  return build
}

const zod = z => ({
  build: builder({
    text: ({ min, max }) => z.string().min(min).max(max),
    word: () => z.string().regex(WORD),
    integer: ({ min, max }) => z.number().int().min(min).max(max),
    positive: () => z.number().positive(),
    boolean: () => z.boolean(),
    choice: ({ values }) => z.enum(values),
    either: () => z.union([z.string(), z.number()]),
    list: ({ item, min, max }) => z.array(item).min(min).max(max),
    object: fields => z.object(fields),
    optional: schema => schema.optional(),
    nullish: schema => schema.nullish(),
  }),
  accepts: (schema, value) => schema.safeParse(value).success,
})

const joi = Joi => ({
  build: builder({
    text: ({ min, max }) => Joi.string().min(min).max(max),
    word: () => Joi.string().pattern(WORD),
    integer: ({ min, max }) => Joi.number().integer().min(min).max(max),
    positive: () => Joi.number().positive(),
    boolean: () => Joi.boolean(),
    choice: ({ values }) => Joi.string().valid(...values),
    either: () => Joi.alternatives(Joi.string(), Joi.number()),
    list: ({ item, min, max }) => Joi.array().items(item).min(min).max(max),
    object: fields => Joi.object(fields),
    required: schema => schema.required(),
    nullish: schema => schema.allow(null),
  }),
  accepts: (schema, value) => !schema.validate(value).error,
})

function classOf({ fields }) {
  class Dto {}
  const rules = ({ kind: name, min, max, values, item }, options) =>
    ({
      text: () => [cv.Length(min, max, options)],
      word: () => [cv.Matches(WORD, options)],
      integer: () => [cv.IsInt(options), cv.Min(min, options), cv.Max(max, options)],
      positive: () => [cv.IsPositive(options)],
      boolean: () => [cv.IsBoolean(options)],
      choice: () => [cv.IsIn(values, options)],
      either: () => [cv.IsDefined(options)],
      list: () => [cv.ArrayMinSize(min), cv.ArrayMaxSize(max), ...rules(item, { each: true })],
    })[name]()
  for (const { name, shape, need } of fields) {
    const inner = shape.kind === 'object' && classOf(shape)
    const decorators = inner ? [cv.IsObject(), cv.ValidateNested(), ct.Type(() => inner)] : rules(shape)
    for (const decorate of need === 'required' ? decorators : [...decorators, cv.IsOptional()])
      decorate(Dto.prototype, name)
  }
  return Dto
}

function chainsOf(shape, path, need) {
  if (shape.kind === 'object' && !path)
    return shape.fields.flatMap(field => chainsOf(field.shape, field.name, field.need))
  const { min, max } = shape
  const chain =
    need === 'required' ? body(path) : body(path).optional({ values: need === 'nullish' ? 'null' : 'undefined' })
  return {
    text: () => [chain.isString().isLength({ min, max })],
    word: () => [chain.matches(WORD)],
    integer: () => [chain.isInt({ min, max })],
    positive: () => [chain.isFloat({ gt: 0 })],
    boolean: () => [chain.isBoolean()],
    choice: () => [chain.isIn(shape.values)],
    either: () => [chain.exists()],
    list: () => [chain.isArray({ min, max }), ...chainsOf(shape.item, `${path}.*`, 'required')],
    object: () => [
      chain.isObject(),
      ...shape.fields.flatMap(field => chainsOf(field.shape, `${path}.${field.name}`, field.need)),
    ],
  }[shape.kind]()
}

/** `isExact: false` where a shape says something that the library's JSON Schema leaves looser. */
export const LIBRARIES = {
  zod4: zod(zod4),
  zod3: zod(zod3),
  zodMini: {
    build: builder({
      text: ({ min, max }) => zodMini.string().check(zodMini.minLength(min), zodMini.maxLength(max)),
      word: () => zodMini.string().check(zodMini.regex(WORD)),
      integer: ({ min, max }) => zodMini.int().check(zodMini.gte(min), zodMini.lte(max)),
      positive: () => zodMini.number().check(zodMini.positive()),
      boolean: () => zodMini.boolean(),
      choice: ({ values }) => zodMini.enum(values),
      either: () => zodMini.union([zodMini.string(), zodMini.number()]),
      list: ({ item, min, max }) => zodMini.array(item).check(zodMini.minLength(min), zodMini.maxLength(max)),
      object: zodMini.object,
      optional: zodMini.optional,
      nullish: zodMini.nullish,
    }),
    accepts: (schema, value) => schema.safeParse(value).success,
  },
  valibot: {
    build: builder({
      text: ({ min, max }) => v.pipe(v.string(), v.minLength(min), v.maxLength(max)),
      word: () => v.pipe(v.string(), v.regex(WORD)),
      integer: ({ min, max }) => v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max)),
      positive: () => v.pipe(v.number(), v.gtValue(0)),
      boolean: () => v.boolean(),
      choice: ({ values }) => v.picklist(values),
      either: () => v.union([v.string(), v.number()]),
      list: ({ item, min, max }) => v.pipe(v.array(item), v.minLength(min), v.maxLength(max)),
      object: v.object,
      optional: v.optional,
      nullish: v.nullish,
    }),
    accepts: v.is,
  },
  arktype: {
    build: builder({
      text: ({ min, max }) => type.string.atLeastLength(min).atMostLength(max),
      word: () => type(WORD),
      integer: ({ min, max }) => type(`${min} <= number.integer <= ${max}`),
      positive: () => type('number > 0'),
      boolean: () => type.boolean,
      choice: ({ values }) => type.enumerated(...values),
      either: () => type('string | number'),
      list: ({ item, min, max }) => item.array().atLeastLength(min).atMostLength(max),
      object: fields => type(fields),
      optional: schema => schema.optional(),
      nullish: schema => schema.or('null').optional(),
    }),
    accepts: (schema, value) => schema.allows(value),
  },
  typebox: {
    build: builder({
      text: ({ min, max }) => Type.String({ minLength: min, maxLength: max }),
      word: () => Type.RegExp(WORD),
      integer: ({ min, max }) => Type.Integer({ minimum: min, maximum: max }),
      positive: () => Type.Number({ exclusiveMinimum: 0 }),
      boolean: () => Type.Boolean(),
      choice: ({ values }) => Type.Union(values.map(value => Type.Literal(value))),
      either: () => Type.Union([Type.String(), Type.Number()]),
      list: ({ item, min, max }) => Type.Array(item, { minItems: min, maxItems: max }),
      object: fields => Type.Object(fields),
      optional: schema => Type.Optional(schema),
      nullish: schema => Type.Optional(Type.Union([schema, Type.Null()])),
    }),
    accepts: (schema, value) => Value.Check(schema, value),
  },
  joi18: joi(joi18),
  joi17: joi(joi17),
  yup: {
    isExact: false,
    build: builder({
      text: ({ min, max }) => yup.string().min(min).max(max),
      word: () => yup.string().matches(WORD),
      integer: ({ min, max }) => yup.number().integer().min(min).max(max),
      positive: () => yup.number().positive(),
      boolean: () => yup.boolean(),
      choice: ({ values }) => yup.string().oneOf(values),
      either: () => yup.lazy(value => (typeof value === 'number' ? yup.number() : yup.string())),
      list: ({ item, min, max }) => yup.array(item).min(min).max(max),
      object: fields => yup.object(fields),
      required: schema => schema.required?.() ?? schema,
      nullish: schema => schema.nullable?.() ?? schema,
    }),
    accepts: (schema, value) => schema.isValidSync(value),
  },
  classValidator: {
    isExact: false,
    build: classOf,
    accepts: (Dto, value) => cv.validateSync(ct.plainToInstance(Dto, value)).length === 0,
  },
  expressValidator: {
    isExact: false,
    build: chainsOf,
    async accepts(chains, value) {
      const req = { body: structuredClone(value) }
      for (const chain of chains) await chain.run(req)
      return validationResult(req).isEmpty()
    },
  },
}

const z = zod4
const Tree4 = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree4).optional()
  },
})
const Tree3 = zod3.lazy(() => zod3.object({ name: zod3.string(), children: Tree3.array().optional() }))
const TreeV = v.object({ name: v.string(), children: v.optional(v.array(v.lazy(() => TreeV))) })
const TreeY = yup.object({ name: yup.string().required(), children: yup.array(yup.lazy(() => TreeY)) })
class TreeC {}
cv.IsString()(TreeC.prototype, 'name')
for (const decorate of [cv.IsArray(), cv.ValidateNested({ each: true }), ct.Type(() => TreeC)])
  decorate(TreeC.prototype, 'children')
cv.IsOptional()(TreeC.prototype, 'children')
const TREES = [
  [{ name: 'a', children: [{ name: 'b', children: [{ name: 'c' }] }] }],
  [{ name: 'a', children: [{ name: 'b', children: [{}] }] }],
]

/** A library, a schema, values that both it and its JSON Schema must take, and values that both must refuse. */
export const CORNERS = [
  ['zod4', Tree4, ...TREES],
  ['zod3', Tree3, ...TREES],
  ['valibot', TreeV, ...TREES],
  ['yup', TreeY, ...TREES],
  ['classValidator', TreeC, ...TREES],
  [
    'joi17',
    joi17.object({ name: joi17.string().required(), children: joi17.array().items(joi17.link('#tree')) }).id('tree'),
    ...TREES,
  ],
  [
    'typebox',
    Type.Recursive(Self => Type.Object({ name: Type.String(), children: Type.Optional(Type.Array(Self)) })),
    ...TREES,
  ],
  ['arktype', type.module({ tree: { name: 'string', 'children?': 'tree[]' } }).tree, ...TREES],
  ...Object.entries({ zod4, zod3 }).flatMap(([name, lib]) => [
    [
      name,
      lib.object({
        a: lib.string().regex(/^abc$/i),
        b: lib
          .string()
          .toLowerCase()
          .regex(/^[a-z]+$/),
      }),
      [{ a: 'ABC', b: 'ABC' }],
      [{ a: 1, b: 'a' }],
    ],
    [name, lib.object({ a: lib.string().regex(new RegExp('^a\\-\\@$')) }), [{ a: 'a-@' }], [{ a: 'b' }]],
    [
      name,
      lib.object({ a: lib.number().default(1), b: lib.string().catch('x'), c: lib.number().multipleOf(0.01) }),
      [{ c: 0.07 }, { b: 5, c: 1 }],
      [{ a: 'x', c: 1 }],
    ],
    [
      name,
      lib.object({ a: lib.string().transform(Number).pipe(lib.number()), b: lib.coerce.date() }).strict(),
      [{ a: '1', b: '2024-01-31' }],
      [
        { a: 1, b: '2024-01-31' },
        { a: '1', b: '2024-01-31', c: 1 },
      ],
    ],
    [
      name,
      lib.object({ a: lib.string().datetime({ local: true }), b: lib.string().email() }),
      [{ a: '2024-01-31T10:00:00', b: 'a@example.com' }],
      [{ a: '2024-01-31T10:00:00', b: 'a' }],
    ],
    [
      name,
      lib.discriminatedUnion('k', [
        lib.object({ k: lib.literal('a'), n: lib.number() }),
        lib.object({ k: lib.literal('b') }),
      ]),
      [{ k: 'b' }, { k: 'a', n: 1 }],
      [{ k: 'a' }, { k: 'c' }],
    ],
    [
      name,
      lib.tuple([lib.string(), lib.enum(['a']).nullable()]),
      [
        ['x', null],
        ['x', 'a'],
      ],
      [['x'], ['x', 'a', 1]],
    ],
  ]),
  [
    'valibot',
    v.strictObject({
      a: v.optional(v.number(), 1),
      b: v.fallback(v.string(), 'x'),
      c: v.pipe(v.string(), v.transform(Number), v.minValue(2)),
    }),
    [{ c: '3' }, { b: 1, c: '3' }],
    [{ c: 3 }, { c: '3', d: 1 }],
  ],
  [
    'joi18',
    joi18.object({
      a: joi18.string().allow(''),
      b: joi18.number().allow('none'),
      c: joi18.array().items(joi18.number()).single(),
    }),
    [{ a: '', b: 'none', c: 1 }],
    [{ b: 'some' }, { d: 1 }],
  ],
  [
    'joi18',
    joi18.object({
      a: joi18.boolean(),
      b: joi18.string().required().when('a', { is: true, otherwise: joi18.optional() }),
    }),
    [{ a: false }],
    [{ b: 1 }],
  ],
  [
    'joi18',
    joi18.object({ a: joi18.string(), b: joi18.string(), c: joi18.forbidden() }).or('a', 'b').unknown(),
    [{ a: 'x', d: 1 }],
    [{}, { a: 'x', c: 1 }],
  ],
  [
    'joi18',
    joi18.object({ a: joi18.string(), b: joi18.string().valid(joi18.ref('a')) }).prefs({ presence: 'required' }),
    [{ a: 'x', b: 'x' }],
    [{ a: 'x' }],
  ],
  [
    'yup',
    yup
      .object({ a: yup.number().required().default(1), b: yup.string().matches(WORD, { excludeEmptyString: true }) })
      .noUnknown(),
    [{ b: '', c: 1 }],
    [{ b: 'z' }],
  ],
  [
    'yup',
    yup.object({
      a: yup.boolean(),
      b: yup
        .string()
        .required()
        .when('a', ([a], schema) => (a ? schema : schema.optional())),
    }),
    [{}],
    [{ a: {} }],
  ],
  [
    'expressValidator',
    [
      body('a').default('x').isIn(['x', 'y']),
      body('b').optional({ values: 'falsy' }).isEmail(),
      body('c').if(body('a').equals('y')).notEmpty(),
    ],
    [{}, { b: '' }],
    [{ a: 'z' }, { b: 'no' }],
  ],
  [
    'expressValidator',
    [body('a').notEmpty(), body('b').optional({ values: 'falsy' }).notEmpty()],
    [{ a: 'x' }, { a: ['x'] }, { a: 1 }, { a: 'x', b: '' }],
    [{}, { a: '' }],
  ],
]
