import { dirname } from 'node:path'
import { formatPlace, printable } from '../../base/index.ts'
import { readDeploymentFile, type DeploymentFile } from './deployment-file.ts'
import type { Context } from './entries.ts'
import type { Environment } from '../../discover/env-files.ts'
import { MOST_CHECKED, mostBytes } from '../limits.ts'
import type { PlanOptions, Settings } from '../plan.ts'
import { intendedSection } from './section-names.ts'
import { Scope, type Surroundings } from '../values/substitution.ts'

/** The files of one plan, each read once. */
export class Files {
  readonly surroundings: Surroundings
  /** Also those that were asked for and could not be read. */
  readonly paths: string[] = []
  #options: PlanOptions
  #read = new Map<string, DeploymentFile>()
  #noticed = new Set<string>()

  constructor(environment: Environment, options: PlanOptions) {
    this.surroundings = { vars: options.vars ?? {}, environment, allowance: { bytes: mostBytes() } }
    this.#options = options
  }

  notice(message: string): void {
    if (!this.#noticed.has(message)) this.#options.notice?.(message)
    this.#noticed.add(message)
  }

  /** `inherited` is the global config of the section that refers to the file, and wins over the file's own. */
  async open(path: string, inherited: Settings = {}): Promise<Context> {
    const file = this.#read.get(path) ?? (await this.#readFile(path))
    const { vars } = this.surroundings
    const defaults = file.sections.get('DEFAULT')
    const scope = defaults && new Scope(file, defaults, this.surroundings, inherited)
    const isGiven = (key: string): boolean => Object.hasOwn(vars, key) || Object.hasOwn(inherited, key)
    const own = Array.from(defaults?.table.keys() ?? [], key => [
      key,
      isGiven(key) ? undefined : scope!.expand(key).value,
    ])
    const script = this.#options.script === undefined ? {} : { __script__: this.#options.script }
    return {
      file,
      globals: { here: dirname(path), __file__: path, ...Object.fromEntries(own), ...vars, ...script, ...inherited },
    }
  }

  async #readFile(path: string): Promise<DeploymentFile> {
    if (!this.paths.includes(path)) this.paths.push(path)
    const file = await readDeploymentFile(path)
    this.#read.set(path, file)
    for (const { name, placeOf } of this.#options.notice ? [...file.sections.values()].slice(0, MOST_CHECKED) : []) {
      const meant = intendedSection(name)
      if (meant)
        this.notice(printable(`${formatPlace(placeOf())}: the section "${name}" is not used. Did you mean "${meant}"?`))
    }
    return file
  }
}
