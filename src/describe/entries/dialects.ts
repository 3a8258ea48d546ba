// The comments of apiDoc and of express-jsdoc-swagger, rewritten as plain JSDoc.

const PLACE_OF_TAG: Record<string, string> = { Param: 'param', Query: 'query', Body: 'body', Header: 'header' }

const REWRITES: [RegExp, (whole: string, ...parts: string[]) => string][] = [
  [/^@api +\{\w+\} +\S+ *(.*)/gm, (_, title) => `@summary ${title}`],
  [/^@api(Description|Deprecated|Group)\b/gm, (_, name) => `@${name.toLowerCase()}`],
  [/^@api(Param|Query|Body|Header) +(?:\(.*?\) +)?/gm, (_, name) => `@${PLACE_OF_TAG[name]} `],
  [/^@apiError +(?:\((?:\D*(\d{3})|.*?)\) +)?/gm, (_, status) => `@throws ${status ?? ''} `],
  [/^@api[A-Z]\w*/gm, () => '@api'],
  [
    /^@param +(\{.*?\}) +([\w-]+)\.(query|path|header|cookie|body|form)((?:\.(?:required|deprecated))*)(?= |$)/gm,
    (whole, type, name, place, flags) => {
      const isBody = name === 'request' && place === 'body'
      // In plain JSDoc, `req.query` is the place itself, and `address.path` a field.
      if (isBody ? !flags : /^_?(?:req|request|ctx|c)$/.test(name) || (!flags && place !== 'query')) return whole
      const written = isBody ? 'req.body' : name
      const tag = flags.includes('deprecated') ? ' @deprecated' : ''
      return `@${isBody ? 'param' : place === 'form' ? 'body' : place} ${type} ${flags.includes('required') ? written : `[${written}]`}${tag}`
    },
  ],
]

export const asPlainJsdoc = (comment: string): string =>
  REWRITES.reduce((text, [pattern, rewrite]) => text.replace(pattern, rewrite), comment)
