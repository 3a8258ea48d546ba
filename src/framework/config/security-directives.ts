import { ConfiguratorCore } from './configurator-core.ts'

/** The configurator's methods for security and static assets. */
export abstract class SecurityDirectives extends ConfiguratorCore {}
