// On Node 20, import hooks need a thread, which takes longer to start than a small app. So where the import graph
// allows it, each file that needs us is handed to Node ready-made, in the order in which Node would have run it.
import { pathToFileURL } from 'node:url'
import { importUrl } from '../../base/entries.ts'
import { interruptibly } from '../interrupt.ts'
import { GraphReader, type GraphModule } from './module-graph.ts'
import { runModule } from '../../process/commonjs-loader.ts'
import { watchers } from '../hooks/module-observers.ts'

interface Step {
  file: string
  code: string
}

/** True if an `import()` of the file now needs no hooks. Otherwise nothing has run. */
export async function prepareWithoutHooks(file: string): Promise<boolean> {
  let steps: Step[]
  try {
    steps = stepsOf(new GraphReader().read(file))
  } catch {
    // A fault in the files is met again, and reported, on the usual path.
    return false
  }
  while (steps.length > 0) {
    const awaiting = interruptibly(() => runUntilAwait(steps))
    if (awaiting) watchers.ran(awaiting.file, await importUrl(pathToFileURL(awaiting.file).href))
  }
  return true
}

/** For `require`: runs what the file imports, and gives the code to run as the file. `undefined` if that takes hooks. */
export function runImportsOf(file: string): string | undefined {
  let steps: Step[]
  try {
    steps = stepsOf(new GraphReader().read(file))
  } catch {
    return undefined
  }
  const own = steps.pop()
  for (const step of steps) runModule(step.code, step.file)
  return own?.code
}

/** Stops at a module with top-level await, which is linked by then and is left for `import()` to run. */
function runUntilAwait(steps: Step[]): Step | undefined {
  for (let step; (step = steps.shift());) {
    try {
      runModule(step.code, step.file)
    } catch (error) {
      if ((error as NodeJS.ErrnoException | null)?.code === 'ERR_REQUIRE_ASYNC_MODULE') return step
      // Node says where a failed link is only when it prints the error itself.
      throw error instanceof SyntaxError ? Object.assign(error, { importer: step.file }) : error
    }
  }
  return undefined
}

function stepsOf(entry: GraphModule): Step[] {
  const steps: Step[] = []
  const seen = new Set<GraphModule>()
  /** What Node can load by itself, and has to have run before the next step. */
  let plain: string[] = []

  function add(module: GraphModule): void {
    if (seen.has(module)) return
    seen.add(module)
    const { file, code, imports } = module
    if (code === undefined) return void plain.push(file)
    imports.forEach(add)
    const isOwn = plain.every(each => imports.some(imported => imported.file === each))
    if (!isOwn || plain.length > 1) {
      steps.push({
        file: `${file}.[imports].mjs`,
        code: plain.map(each => `import ${JSON.stringify(pathToFileURL(each).href)}`).join('\n'),
      })
    }
    plain = []
    steps.push({ file, code })
  }
  add(entry)
  return steps
}
