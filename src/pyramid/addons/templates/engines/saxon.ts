// SaxonJS, an optional install. Its documented way to run a stylesheet from source compiles it anew on every call,
// which takes a third of a second. So we take the two halves of that call apart: compile once, run often.
import { createRequire } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { UserError, type Place } from '../../../../base/index.ts'

export interface DomNode {
  nodeType: number
  parentNode: DomNode | null
  previousSibling: DomNode | null
  childNodes: ArrayLike<DomNode>
}

/** A node of a compiled stylesheet: its kind and its children. */
export interface Instruction {
  N: string
  C?: Instruction[]
  name?: string
  value?: string
}

interface SaxonJs {
  XPath: { evaluate(xpath: string, context: null, options: object): unknown; sefToJSON(node: unknown): Instruction }
  getPlatform(): { parseXmlFromString(text: string): DomNode; readFile(url: URL | string, ...rest: unknown[]): string }
  checkOptions(options: object): { principalResult?: string | null }
  internalTransform(stylesheet: Instruction, source: DomNode, options: object): void
}

const COMPILE = "transform(map { 'stylesheet-text': $source, 'stylesheet-base-uri': $uri })"
const COMPILED = new Error('compiled')

export class Saxon {
  readonly #saxon: SaxonJs

  /** Takes the copy of the project that holds the file `from`, or else the one beside this package. */
  constructor(from: string, place: Place | null) {
    for (const require of [createRequire(from), createRequire(import.meta.url)]) {
      try {
        this.#saxon = require('saxon-js')
        return
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error
      }
    }
    throw new UserError('XSLT templates need the package saxon-js, which is not installed.', {
      place,
      remedy: 'Install it with: npm install saxon-js',
    })
  }

  /** `read` gives the text of each stylesheet that this one includes or imports. */
  compile(source: string, file: string, read: (file: string) => string): Instruction {
    const { XPath } = this.#saxon
    const platform = this.#saxon.getPlatform()
    const [{ sefToJSON }, { readFile }] = [XPath, platform]
    let stylesheet: Instruction | undefined
    XPath.sefToJSON = node => {
      stylesheet = sefToJSON(node)
      throw COMPILED
    }
    platform.readFile = (url, ...rest) =>
      String(url).startsWith('file:') ? read(fileURLToPath(url)) : readFile(url, ...rest)
    try {
      XPath.evaluate(COMPILE, null, { params: { source, uri: pathToFileURL(file).href } })
    } catch (error) {
      if (!stylesheet) throw error
    } finally {
      XPath.sefToJSON = sefToJSON
      platform.readFile = readFile
    }
    return withParents(stylesheet!)
  }

  parse(xml: string): DomNode {
    return this.#saxon.getPlatform().parseXmlFromString(xml)
  }

  /** Applies templates to `start`, a node of `document`, which must come from `parse`. */
  transform(stylesheet: Instruction, document: DomNode, start: DomNode, parameters: object): string {
    const options = this.#saxon.checkOptions({
      stylesheetInternal: stylesheet,
      isDynamicStylesheet: true,
      stylesheetParams: parameters,
      globalContextItem: document,
      initialSelection: start,
      destination: 'serialized',
    })
    this.#saxon.internalTransform(stylesheet, document, options)
    return options.principalResult ?? ''
  }
}

function withParents(instruction: Instruction): Instruction {
  for (const child of instruction.C ?? []) withParents(Object.assign(child, { parentNode: instruction }))
  return instruction
}
