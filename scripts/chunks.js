// Each file costs time to load whatever its size, so what starts together is one file. `boot` is never cached.
import { resolve } from 'node:path'

/** Each bundle holds these modules and all that they import, less what an earlier bundle has. */
const BUNDLES = {
  boot: ['src/load/cache/code-cache.ts', 'src/base/entries.ts'],
  base: ['src/base/index.ts', 'src/base/keys.ts', 'src/logging/index.ts', 'src/base/files/text-file.ts'],
  loader: ['src/load/index.ts', 'src/base/settings.ts', 'src/bootstrap/logging.ts'],
  opening: [
    'src/bootstrap/deploy.ts',
    'src/config/index.ts',
    'src/bootstrap/services.ts',
    'src/bootstrap/environment.ts',
    'src/bootstrap/explain-failure.ts',
    'src/bootstrap/wanted-variables.ts',
  ],
  operations: ['src/operations/index.ts'],
  commands: [
    'src/cli/open-app.ts',
    'src/cli/arguments.ts',
    'src/cli/output.ts',
    'src/cli/report-error.ts',
    'src/cli/command-list.ts',
    'src/cli/version.ts',
    'src/cli/format/table.ts',
  ],
  'deployment-file': ['src/config/file-plan.ts'],
  'route-table': ['src/cli/format/routes.ts', 'src/operations/questions/routes.ts'],
  decorators: ['src/source/written-decorators.ts'],
  naming: ['src/adapters/common/naming/naming.ts'],
  ordering: [
    'src/adapters/common/order/ordered-model.ts',
    'src/adapters/common/order/entries.ts',
    'src/adapters/common/order/hand-off.ts',
  ],
  framework: ['src/pyramid/framework/public.ts', 'src/http/public.ts'],
}

/** Rolldown's groups. The first that claims a module keeps it. */
export const groups = Object.entries(BUNDLES).map(([name, roots], index) => ({
  name,
  test: id => roots.some(root => resolve(root) === resolve(id)),
  priority: -index + Object.keys(BUNDLES).length,
}))
