export {
  PathSegmentCacheBuster,
  PathSegmentMd5CacheBuster,
  QueryStringCacheBuster,
  QueryStringConstantCacheBuster,
  QueryStringMd5CacheBuster,
  type Asset,
  type CacheBuster,
} from './cache-busters.ts'
export { FileResponse, type FileResponseOptions } from './file-response.ts'
export { ManifestCacheBuster } from './manifest.ts'
export { resolveAsset } from './overrides.ts'
export type { StaticUrlOptions } from './static-url.ts'
export { staticView, type StaticCallableOptions, type StaticViewOptions } from './static-view.ts'
