/// <reference lib="esnext.disposable" preserve="true" />
/// <reference lib="esnext.decorators" preserve="true" />

export { Container, type Module } from './container';
export { Scope } from './scope';
export { Consumer, ScopeSignal, token, type Key, type Keys, type Token } from './registration/keys';
export { named, type NamedKey } from './registration/named';
export {
  all,
  forwardRef,
  optional,
  type Dependency,
  type ForwardRef,
  type Modifier,
  type OwnedModifier,
  type Resolved,
} from './registration/dependencies';
export { create } from './modifiers/create';
export { keyed, type Keyed } from './modifiers/keyed';
export { factory } from './modifiers/factory';
export { lazy } from './modifiers/lazy';
export { owned } from './modifiers/owned';
export { shared } from './modifiers/shared';
export { inject } from './decorators/inject';
export { scoped, singleton, transient } from './decorators/lifetimes';
export { TenureError, type ErrorCode } from './errors/tenure-error';

export type { StartOptions } from './engine/start';
export type { ContainerOptions } from './options';
export type { Lease } from './ownership/lease';
export type { Observer } from './ownership/observer';
export type { DisposeOptions, Factory, Lazy, Outcome, Owned } from './registration/products';

declare global {
  // Lets the types load in a project that has neither the DOM's library nor Node's; either fills it in.
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface AbortSignal {}
}
