export type * from './adapter.ts'
export type * from './app-model.ts'
export type * from './hosted-app.ts'
export type * from './tracer.ts'
