import type { Acl } from '../../index.ts'

/** A resource that holds children and any attributes. A child that is added learns its name and its parent. */
export class DummyResource extends Map<string, any> {
  [attribute: string]: any
  __name__: string | null = null
  __parent__: unknown = null
  declare __acl__?: Acl | (() => Acl)

  constructor(attributes: Record<string, unknown> = {}) {
    super()
    // Not by assignment, which a `size` would fail.
    Object.defineProperties(this, Object.getOwnPropertyDescriptors(attributes))
  }

  override set(name: string, child: any): this {
    if (typeof child === 'object' && child !== null) Object.assign(child, { __name__: name, __parent__: this })
    return super.set(name, child)
  }

  /** A copy with the same attributes and children, which still have this one as their parent. */
  clone(attributes: Record<string, unknown> = {}): DummyResource {
    const copy = new DummyResource({ ...Object.fromEntries(Object.entries(this)), ...attributes })
    for (const [name, child] of this) Map.prototype.set.call(copy, name, child)
    return copy
  }
}
