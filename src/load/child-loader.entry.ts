// Runs ahead of the script of a worker or a fork that the app starts.
import { takeHandedOver } from '../process/threads-and-forks.ts'
import { handOnLoader } from './hooks/threads-and-forks.ts'
import { installLoader } from './loader.ts'
import { configureLoader, type LoaderSettings } from './settings.ts'

const handedOver = takeHandedOver()
if (handedOver) {
  configureLoader(JSON.parse(handedOver) as LoaderSettings)
  installLoader()
  handOnLoader()
}
