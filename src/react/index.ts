'use client';

export { ScopeProvider, type ScopeProviderProps } from './scope-provider';
export { useResolve } from './use-resolve';
export { useScope } from './use-scope';
