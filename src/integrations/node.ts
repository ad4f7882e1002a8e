export { currentScope, runInScope, withCurrentScope } from './current-scope';
export { disposeOnSignals, type SignalOptions } from './signals';
