import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { repo } from '../support/p.js'

const page = readFileSync(join(repo, 'docs/production.md'), 'utf8')

/** The example in the page on production whose fence opens with these words. */
export const example = opening => page.split(`\`\`\`${opening}\n`)[1].split('```')[0]
