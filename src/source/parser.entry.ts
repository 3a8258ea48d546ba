// An entry of its own, so that it can be loaded synchronously and only when something is to be parsed.
import * as acorn from 'acorn'

// The TypeScript plug-in insists on lines and columns. Nothing reads them, and they would triple a cached tree.
const { SourceLocation } = acorn as unknown as { SourceLocation: { prototype: { toJSON?(): void } } }
SourceLocation.prototype.toJSON = () => {}

export const { Parser } = acorn
