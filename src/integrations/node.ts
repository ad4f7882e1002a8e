export { currentScope, runInScope } from './current-scope';
export { disposeOnSignals, type SignalOptions } from './signals';
