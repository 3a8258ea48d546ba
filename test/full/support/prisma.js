import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { write } from '../../support/p.js'

/** Generates a client with the model `books` into the folder `generated` of a project. */
export function generatePrismaClient(cwd) {
  write(cwd, {
    'schema.prisma': `generator client {\n provider = "prisma-client-js"\n output = "./generated"\n}
      datasource db {\n provider = "postgresql"\n}\nmodel books {\n id Int @id\n title String\n}`,
  })
  // The client needs no engine, but the generator would download one unless told that it is there.
  execFileSync(process.execPath, [join(cwd, 'node_modules/prisma/build/index.js'), 'generate'], {
    cwd,
    env: { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
    stdio: 'pipe',
  })
}
