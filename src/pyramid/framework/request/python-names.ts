// Templates and views that come from Pyramid use its spelling, and JavaScript would read or set such a name in silence.
import { HttpRequest, HttpResponse } from '../../../http/index.ts'

const OF_A_REQUEST = `application_url authenticated_userid content_type current_route_path current_route_url
  effective_principals has_permission host_url is_authenticated is_xhr locale_name matched_route path_info path_qs path_url
  query_string resource_path resource_url route_path route_url script_name static_path static_url view_name`.split(
  /\s+/,
)

const camelCase = (name: string): string => name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase())

function alias(name: string, ours: string): void {
  Object.defineProperty(HttpRequest.prototype, name, {
    configurable: true,
    get() {
      return this[ours]
    },
    // An app may have a member of its own under that name.
    set(value) {
      Object.defineProperty(this, name, { value, writable: true, configurable: true, enumerable: true })
    },
  })
}

export function addPythonNames(): void {
  for (const name of OF_A_REQUEST) alias(name, camelCase(name))
  alias('client_addr', 'clientAddress')
  const ofAResponse = { status_int: 'status', status_code: 'status', content_type: 'contentType' }
  for (const [name, ours] of Object.entries(ofAResponse)) {
    Object.defineProperty(HttpResponse.prototype, name, {
      configurable: true,
      get() {
        return this[ours]
      },
      set(value) {
        this[ours] = value
      },
    })
  }
  for (const [name, ours] of [
    ['response_status', 'status'],
    ['response_content_type', 'contentType'],
  ] as const) {
    Object.defineProperty(HttpRequest.prototype, name, {
      configurable: true,
      get() {
        return this.response[ours]
      },
      set(value) {
        this.response[ours] = value
      },
    })
  }
}
