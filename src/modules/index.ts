export { defineModule } from './define-module';
export { key, type LiteralToken } from './key';
export { provide } from './provide';
export { start, type App, type AppScope } from './start';
export type { Provided } from './types/provided';
export type { TypedModule } from './types/summary';
