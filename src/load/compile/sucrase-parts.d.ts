// sucrase keeps the types of its parts in another folder than the parts.
declare module 'sucrase/dist/esm/CJSImportProcessor.js' {
  import part from 'sucrase/dist/types/CJSImportProcessor.js'
  export default part.default
}
declare module 'sucrase/dist/esm/computeSourceMap.js' {
  import part from 'sucrase/dist/types/computeSourceMap.js'
  export default part.default
}
declare module 'sucrase/dist/esm/identifyShadowedGlobals.js' {
  import part from 'sucrase/dist/types/identifyShadowedGlobals.js'
  export default part.default
}
declare module 'sucrase/dist/esm/NameManager.js' {
  import part from 'sucrase/dist/types/NameManager.js'
  export default part.default
}
declare module 'sucrase/dist/esm/TokenProcessor.js' {
  import part from 'sucrase/dist/types/TokenProcessor.js'
  export default part.default
}
declare module 'sucrase/dist/esm/transformers/RootTransformer.js' {
  import part from 'sucrase/dist/types/transformers/RootTransformer.js'
  export default part.default
}
declare module 'sucrase/dist/esm/HelperManager.js' {
  export * from 'sucrase/dist/types/HelperManager.js'
}
declare module 'sucrase/dist/esm/parser/index.js' {
  export * from 'sucrase/dist/types/parser/index.js'
}
