import type { OpenApiDocument } from '../../../model/operation-schema.ts'
import type { OperationFacts, SecurityScheme } from '../../types.ts'

type Scheme = Record<string, any>

const FLOWS: Record<string, string> = { application: 'clientCredentials', accessCode: 'authorizationCode' }

function fromSwagger2({ flow, authorizationUrl, tokenUrl, scopes = {}, ...scheme }: Scheme): Scheme {
  if (scheme.type === 'basic') return { ...scheme, type: 'http', scheme: 'basic' }
  return flow ? { ...scheme, flows: { [FLOWS[flow] ?? flow]: { authorizationUrl, tokenUrl, scopes } } } : scheme
}

const spelling = ({ type, scheme, name, in: place }: Scheme): string =>
  (/^(?:oauth2|openIdConnect)$/.test(type)
    ? 'http bearer'
    : [type, scheme, place, name].filter(Boolean).join(' ')
  ).toLowerCase()

/** The security schemes of a document: those that the app states, and those that its guards were seen to want. */
export class Security {
  readonly schemes = new Map<string, Scheme>()
  readonly #hasOneStated: boolean

  constructor(documents: OpenApiDocument[]) {
    for (const { components, securityDefinitions } of documents) {
      for (const [name, scheme] of Object.entries<Scheme>(components?.securitySchemes ?? {}))
        this.schemes.set(name, scheme)
      for (const [name, scheme] of Object.entries<Scheme>(securityDefinitions ?? {}))
        this.schemes.set(name, fromSwagger2(scheme))
    }
    this.#hasOneStated = this.schemes.size === 1
  }

  of({ stated, refusal }: OperationFacts): Record<string, string[]>[] | undefined {
    const own: Record<string, string[]>[] | undefined = stated?.operation.security ?? stated?.document.security
    // A name may be declared where we cannot read it, and a document that lacks it is invalid.
    for (const name of (own ?? []).flatMap(Object.keys).filter(each => !this.schemes.has(each)))
      this.schemes.set(name, refusal?.scheme ?? guessed(name))
    if (own) return own
    const name = refusal?.scheme
      ? this.#nameOf(refusal.scheme)
      : refusal && this.#hasOneStated
        ? [...this.schemes.keys()][0]
        : undefined
    return name === undefined ? undefined : [{ [name]: [] }]
  }

  #nameOf(scheme: SecurityScheme): string {
    const known = [...this.schemes].find(([, each]) => spelling(each) === spelling(scheme))
    if (known) return known[0]
    let name = scheme.type === 'http' ? `${scheme.scheme}Auth` : scheme.name.replace(/[^\w.-]/g, '_')
    while (this.schemes.has(name)) name += '_'
    this.schemes.set(name, scheme)
    return name
  }
}

function guessed(name: string): Scheme {
  const description = 'The app names this scheme and does not declare it, so its kind is taken from its name.'
  if (/basic|bearer|jwt/i.test(name))
    return { type: 'http', scheme: /basic/i.test(name) ? 'basic' : 'bearer', description }
  return {
    type: 'apiKey',
    in: 'header',
    name: 'Authorization',
    description: 'The app names this scheme and does not declare it.',
  }
}
