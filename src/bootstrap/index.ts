export { deploy } from './deploy.ts'
export type { DeployOptions, Deployment, MountedApp } from './deployment.ts'
