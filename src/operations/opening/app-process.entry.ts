// A process that holds one app for its opener. As for the command, the bytecode cache comes before all else.
import { useCodeCache } from '../../load/cache/code-cache.ts'

useCodeCache('app-process')
void import('./child.ts').then(({ serveOpener }) => serveOpener())
