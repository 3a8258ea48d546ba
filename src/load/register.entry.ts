// `node --import pyramidion/register` gives any Node process, such as a test runner's, the loader that `p` uses.
import { installLoader } from './loader.ts'

installLoader()
