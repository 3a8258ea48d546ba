export { overrideAsset, resolveAsset } from './overrides.ts'
export { assetMembers, type AssetMembers } from './static-url.ts'
export { addCacheBuster, addStaticView, type StaticViewOptions } from './static-view.ts'
