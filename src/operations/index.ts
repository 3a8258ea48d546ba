export { LocalApp, closeInTime, unlessItCrashes, type App, type LoadedParts } from './opening/local-app.ts'
export { openApp, type OpenedApp } from './opening/open-app.ts'
export type { Assumptions, Listener, OpenOptions } from './opening/options.ts'
export type { AnswerTo, OptionsOf, Question } from './questions/index.ts'
