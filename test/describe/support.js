import { join } from 'node:path'
import { bootstrap } from 'pyramidion'
import { Describer } from 'pyramidion/describe'
import { project } from '../support/p.js'

/** Loads `app.ts` of a new project into this process, and describes it as often as a test likes. */
export async function open(files, entry = 'app.ts') {
  const folder = project(files)
  const env = await bootstrap(join(folder, entry))
  const text = async (format, settings = {}) => (await new Describer(settings).describe(env, format)).content
  const data = async settings => JSON.parse(await text('json', settings)).application
  return { folder, env, text, data, methods: async settings => methodsOf(await data(settings)) }
}

/** The methods of a document, by `GET /path`. */
export const methodsOf = ({ endpoints }) =>
  Object.fromEntries(
    endpoints.flatMap(({ path, methods }) => methods.map(method => [`${method.name} ${path}`, method])),
  )

export const docsOf = methods => Object.fromEntries(Object.entries(methods).map(([key, { doc }]) => [key, doc]))

/** Format options as settings. */
export const options = values => ({ format: { default: values } })

export const CONTACTS = `
import { Configurator } from 'pyramidion'

export function main(settings) {
  const config = new Configurator({ settings })
  const json = { renderer: 'json' }

  /** The application root. */
  config.addRoute('root', '/').addView(() => 'root', json)

  /** Contact manager. */
  config.addRoute('contacts', '/contact')
  /**
   * Lists the contacts. The newest come **first**.
   *
   * @beta: Paging may still change.
   *
   * @internal: Served from the replica.
   *
   * @param {'name' | 'age'} [sort=name] - The order.
   * @param {integer} [limit=20] How many to list.
   * @param {boolean} [purged] @internal Also those that were purged.
   * @returns {Contact[]} One page of contacts.
   * @example
   * curl http://localhost/contact?sort=age
   */
  config.addView(() => [], { routeName: 'contacts', requestMethod: 'GET', ...json })
  config.addView(create, { routeName: 'contacts', requestMethod: 'POST', permission: 'edit', ...json })

  /**
   * Access to one contact.
   * @param {integer} id The contact's number.
   */
  config.addRoute('contact', '/contact/{id}')
  /** Gets this contact's details. */
  config.addView(() => ({}), { routeName: 'contact', requestMethod: 'GET', ...json })
  /**
   * @PUBLIC, @FROZEN
   *
   * Deletes this contact.
   *
   * @param {boolean} [recursive=false] Also deletes what depends on it.
   * @returns {HttpNoContent} It is gone.
   * @throws {HttpForbidden} The user may not.
   * @throws {HttpNotFound} There is no such contact.
   */
  config.addView(() => ({}), { routeName: 'contact', requestMethod: 'DELETE', ...json })
  /**
   * @deprecated(1.3.23)
   *
   * Use {@link DELETE:..} instead.
   *
   * {@copy DELETE:..}
   */
  config.addRoute('deactivate', '/contact/{id}/deactivate').addView(() => ({}), { requestMethod: 'POST', ...json })

  /** @internal Counts everything. */
  config.addRoute('stats', '/admin/stats').addView(() => ({}), json)
  config.addRoute('health', '/_health').addView(() => 'ok', json)
  config.addRoute('files', '/files/*path').addView(() => 'file', { requestMethod: 'GET', ...json })
  return config.makeApp()
}

/**
 * Creates a contact.
 *
 * | Plan | Contacts |
 * | ---- | -------- |
 * | free | 100      |
 *
 * - A name is needed.
 * - See [the guide](https://example.com/guide).
 *
 * @param {HttpRequest} request
 * @param {string} name The full name.
 * @param {string} [address.city] Where they live.
 * @returns {Contact} 201 The new contact.
 */
function create(request) {
  return {}
}
`

/** Text that would be markup, code or a terminal's command if a format let it. */
export const AWKWARD = `
import express from 'express'
export const app = express()

/**
 * Shows <script>window.ran = 1</script> & <img src=x onerror="window.ran = 1"> as ]]> text \u001b[31m\u0007.
 *
 * [click](javascript:window.ran=1) [again](JaVaScRiPt&#58;window.ran=1) <javascript:window.ran=1> ![pixel](https://example.com/x.png)
 *
 * </style></title><!-- no
 *
 * .. include:: secrets.txt
 *
 * Привет, Ελλάδα, 日本語.
 * @param {Array<"a">} [q"><b>=</dd>] <b>bold</b>
 * @throws {</code>} <i>it</i>
 */
app.get('/a_b_/x\`y|<z>&"/\\\\*s\\\\*', (req, res) => res.end())
/** no */
app.get('/plain', (req, res) => res.end())
`
