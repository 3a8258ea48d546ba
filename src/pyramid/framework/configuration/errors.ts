import { LoadError } from '../../../base/index.ts'

/** A mistake in what was given to the configurator. */
export class ConfigurationError extends LoadError {
  override name = 'ConfigurationError'
}

/** Registrations of which only one can stand. The message names the place of each. */
export class ConfigurationConflictError extends ConfigurationError {
  override name = 'ConfigurationConflictError'
}

/** Tweens whose hints contradict each other. */
export class CyclicDependencyError extends ConfigurationError {
  override name = 'CyclicDependencyError'
}

/** A hint that names no tween. */
export class UnsatisfiedDependencyError extends ConfigurationError {
  override name = 'UnsatisfiedDependencyError'
}
