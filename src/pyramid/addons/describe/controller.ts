import { OWN_TEXT, QUERY, type Settings } from '../../../describe/index.ts'
import { UserError, isUserError } from '../../../base/index.ts'
import { HttpBadRequest, HttpNotFound, HttpResponse, type Configurator, type HttpRequest } from '../../../index.ts'
import { Describer, settingsOf, type DescribeSettings } from './describer.ts'
import { readRedirect, type Redirect } from './redirects.ts'

type View = (request: HttpRequest) => HttpResponse | Promise<HttpResponse>

/** Serves an app's description from the app itself. Extend it to change what is answered. */
export class DescribeController {
  readonly describer: Describer
  readonly #settings: Settings

  constructor(settings: DescribeSettings = {}) {
    this.#settings = settingsOf(settings)
    this.describer = new Describer(settings)
  }

  /** Adds the routes, at `path` or else at the `attach` setting. Their names begin with `name`. */
  attach(config: Configurator, path?: string, name = 'describe'): void {
    const base = (path ?? this.#text('attach') ?? '/describe').replace(/^\/*/, '/').replace(/\/$/, '')
    const [fullname, basename] = [this.#fileName('fullname') ?? 'application', this.#fileName('basename')]
    const permission = this.#text('permission')
    const add = (routeName: string, pattern: string, text: string | null, answer: View): void => {
      const describe: View = request => answer(request)
      config.addRoute(routeName, pattern)
      config.addView(Object.assign(describe, { [OWN_TEXT]: text }), {
        routeName,
        requestMethod: 'GET',
        ...(permission && { permission }),
      })
    }
    const [fullRoute, baseRoute] = [`${name}.fullname`, `${name}.basename`]
    const hasBase = basename !== undefined && basename !== fullname
    const indexRedirect = readRedirect(this.#settings.get('index-redirect'))
    const baseRedirect = readRedirect(this.#settings.get('base-redirect'))

    const index: View = request => {
      const asked = request.query.get('format')
      if (asked !== null) return this.#answer(request, asked)
      return this.#answer(request, this.describer.defaultFormat, indexRedirect, hasBase ? baseRoute : fullRoute)
    }
    const extension = (request: HttpRequest): string => String(request.matchdict?.format)
    add(name, base || '/', "This app's description.", index)
    if (base) add(`${name}.slash`, `${base}/`, null, index)
    add(
      fullRoute,
      `${base}/${fullname}.{format}`,
      `The description as ${this.describer.formats.join(', ')}.`,
      request => this.#answer(request, extension(request)),
    )
    if (!hasBase) return
    add(baseRoute, `${base}/${basename}.{format}`, 'A lasting address of the description.', request =>
      this.#answer(request, extension(request), baseRedirect, fullRoute),
    )
  }

  /** The description in one of the offered formats. */
  async respond(request: HttpRequest, format: string): Promise<HttpResponse> {
    try {
      const { content, contentType, charset } = await this.describer.describe({ request }, format)
      const type =
        charset && !contentType.includes('charset=') ? `${contentType}; charset=${charset.toLowerCase()}` : contentType
      return new HttpResponse(content, { headers: { 'content-type': type, 'x-content-type-options': 'nosniff' } })
    } catch (error) {
      if (isUserError(error) && error.place?.file === QUERY)
        throw new HttpBadRequest(`${error.problem} ${error.remedy ?? ''}`)
      throw error
    }
  }

  #answer(request: HttpRequest, format: string, redirect?: Redirect, nextRoute = ''): ReturnType<View> {
    const { formats } = this.describer
    if (!formats.includes(format)) throw new HttpNotFound(`The description comes as ${formats.join(', ')}.`)
    if (!redirect) return this.respond(request, format)
    const query = request.query.toString()
    const location =
      redirect.location === undefined
        ? request.routeUrl(nextRoute, { format }) + (query && `?${query}`)
        : new URL(redirect.location, request.url).href
    return new HttpResponse('', { status: redirect.status, headers: { location } })
  }

  #text(name: string): string | undefined {
    return String(this.#settings.get(name)?.value ?? '') || undefined
  }

  #fileName(name: string): string | undefined {
    const text = this.#text(name)
    if (!/[{}*]/.test(text ?? '')) return text
    const { key, place } = this.#settings.get(name)!
    throw new UserError(`${key} cannot be "${text}".`, {
      place,
      remedy: 'Give it a file name without braces or stars.',
    })
  }
}
