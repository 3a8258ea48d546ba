// The parts of routing-controllers that are read here.

/** What a decorator has declared. `target` is the class. */
export interface Declared {
  target: Function
  method?: string | undefined
}

export interface Use extends Declared {
  middleware: Function
  afterAction: boolean
}

export interface Action extends Declared {
  method: string
  type: string
  route: string | RegExp | undefined
  uses: Use[]
  controllerMetadata: { target: Function; uses: Use[] }
  params: { type: string; targetType?: Function }[]
  isBodyUsed: boolean
  isAuthorizedUsed: boolean
  authorizedRoles: unknown[]
}

/** Express's has `express`, and Koa's the other two. */
export interface Driver {
  express?: object
  koa?: object
  router?: object
  enableValidation: boolean
  authorizationChecker?: Function
}

export type Storage = Record<'actions' | 'controllers' | 'middlewares', Declared[]>
