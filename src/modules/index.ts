/// <reference lib="esnext.disposable" preserve="true" />

export { defineModule } from './define-module';
export { key, type LiteralToken } from './key';
export { provide } from './provide';
export { start, type App, type AppScope } from './start';
export type { Provided } from './types/provided';
export type { TypedModule } from './types/summary';

declare global {
  // As in the core's entry point, which a user of this one may never import.
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface AbortSignal {}
}
