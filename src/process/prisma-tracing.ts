import { replace, type Undo } from './patch.ts'

type SpanOptions = string | { name: string; attributes?: { name?: string } }

/** Has Prisma's client run each operation, such as `User.findMany`, through `around`. An app's own tracing replaces it. */
export function definePrismaTracing(around: (operation: string, run: () => unknown) => unknown): Undo {
  if ('PRISMA_INSTRUMENTATION' in globalThis) return () => {}
  const helper = {
    isEnabled: () => false,
    getTraceParent: () => '00-10-10-00',
    getActiveContext() {},
    createEngineSpan() {},
    dispatchEngineSpans: (_spans: unknown, logs: unknown[] = [], emit?: (log: unknown) => void) =>
      logs.forEach(log => emit?.(log)),
    runInChildSpan: (span: SpanOptions, run: () => unknown) =>
      typeof span === 'object' && span.name === 'operation' ? around(span.attributes?.name ?? '', run) : run(),
  }
  return replace(globalThis, 'PRISMA_INSTRUMENTATION', { helper })
}
