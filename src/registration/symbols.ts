// `using` and standard decorators need these three, and jsdom, `vm` contexts and some browsers lack them.
// Each fallback is the symbol that Node, or the compilers' own helpers, use in its place.
const wellKnown = Symbol as unknown as Record<string, symbol | undefined>;
wellKnown.dispose ??= Symbol.for('nodejs.dispose');
wellKnown.asyncDispose ??= Symbol.for('nodejs.asyncDispose');
wellKnown.metadata ??= Symbol.for('Symbol.metadata');

/** Tells tokens and modifiers apart. Registered, so that two installed copies of the package agree. */
export const KIND = Symbol.for('tenure.kind');
