import type { Place } from '../base/index.ts'
import type { EnvLayer } from '../discover/env-layers.ts'
import type { Spec, Toolchain } from '../load/index.ts'

export type { EnvLayer }

export type Settings = Record<string, unknown>

/** What a config URI asks for, with every reference followed and no app code run. */
export interface Plan extends Sections {
  root: PlanNode
}

/** The sections of a deployment file, whether or not it has an app. A module has none. */
export interface Sections {
  /** The deployment file, or the module when the URI is one. Absolute. */
  file: string
  isModule: boolean
  /** Every file that went into the plan, and the `.env` that would, whether or not it exists. */
  files: string[]
  /** The settings of another section (`server:main`, `pserve`, `pshell`, …), expanded when asked for. */
  section(name: string): PlanSection | undefined
  /** The names of all sections, as `kind:name` where they have both. */
  sectionNames: string[]
  globalConfig: Settings
  /** What fills in the app's environment, the strongest first. Reading a plan sets none of it. */
  environment: EnvLayer[]
  /** For a module: how its package's script starts it. */
  start?: { root: string; toolchain: Toolchain; args: string[] } | undefined
  /** From `PlanOptions`. */
  args?: string[] | undefined
}

export interface PlanSection {
  /** Carries `SETTINGS_FILE`. */
  settings: Settings
  /** Where a key was written, or without a key the section's heading. */
  placeOf(key?: string, ...nested: (string | number)[]): Place
  /** What was substituted into a key's value. */
  sourcesOf(key: string): Source[]
  /** What `use` names in a `server` section. Our own server is `{ module: 'pyramidion', name: 'http' }`. */
  spec?: Spec | undefined
}

/** A value that `%(name)s`, `${NAME}` or `get` brought in. */
export interface Source {
  kind: 'key' | 'variable' | 'environment'
  name: string
  /** Of a key, or of the line of a `.env`. */
  place?: Place | undefined
  value: unknown
}

export type PlanNode = AppNode | FilterNode | UrlMapNode

export interface FactoryNode extends PlanSection {
  /** The section's name, or the spec as written where there is no section. */
  name: string
  /** Our built-ins, under whichever name they were asked for, are `{ module: 'pyramidion', name }`. */
  spec: Spec
  globalConfig: Settings
}

export interface AppNode extends FactoryNode {
  type: 'app'
  /** From `use.kind`. */
  kind?: AppKind | undefined
  /** What the module's own script loads ahead of it. */
  preloads?: Spec[] | undefined
}

export type AppKind = 'factory' | 'listener' | 'plugin'

/** `pipeline`, `filter-app` and `filter-with` all become filters around a `next`. */
export interface FilterNode extends FactoryNode {
  type: 'filter'
  next: PlanNode
}

export interface UrlMapNode extends Pick<PlanSection, 'placeOf'> {
  type: 'urlmap'
  name: string
  /** In the order tried: those with a host first, then longest prefix first. */
  mounts: UrlMount[]
  /** Answers what no mount takes; without it that is a 404. */
  notFound?: PlanNode | undefined
}

export interface UrlMount {
  /** Lower case, with a port only where one was written. */
  host: string | null
  /** With a leading and no trailing slash; empty for the root. */
  prefix: string
  node: PlanNode
}

export interface PlanOptions {
  vars?: Record<string, string> | undefined
  /** Overrides the URI's `#section`. */
  section?: string | undefined
  /** The running command, for `globalConfig.__script__`. */
  script?: string | undefined
  /** Hears of what is suspicious but no error, such as a misspelt `pyramid.*` key. */
  notice?: ((message: string) => void) | undefined
  /** An example env file, to lie beneath all else. */
  exampleEnv?: string | undefined
  /**
   * The app's arguments, after those of its script. With them, even if there are none, `process.argv` stays the app's
   * once it has loaded; without, the caller gets its own back.
   */
  args?: string[] | undefined
}
