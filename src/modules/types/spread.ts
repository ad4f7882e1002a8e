// Being scoped, or async, passes from a key to what depends on it.
import type { Question } from './edges';
import type { Tokens, Unrivalled } from './identity';
import type { EdgesOf, KeyOf } from './provided';
import type { IfEmpty, Within, Without } from './sets';

/** The `Front` ids, and those of the `Carriers` that lead to one. Breadth first and tail recursive; it ends on cycles. */
export type Spread<Carriers, Q extends Question, Front, Seen = Front> = [Front] extends [never]
  ? Seen
  : Without<KeyOf<LeadingTo<Carriers, Q, Front>>, Seen> extends infer Next
    ? Spread<Carriers, Q, Next, Seen | Next>
    : never;

type LeadingTo<P, Q extends Question, Ids> = P extends unknown ? IfEmpty<Within<EdgesOf<P, Q>, Ids>, never, P> : never;

/**
 * The providers whose id is theirs alone, so that what is true of one is true of whatever has that id. `Elsewhere` is
 * the ids that something else is known to have.
 */
export type Unambiguous<P, All, Elsewhere> = P extends unknown
  ? IfEmpty<Unrivalled<KeyOf<P>, Elsewhere | OtherTokens<P, All>>, never, P>
  : never;

/** Only tokens are compared in pairs: it is they that often share a type. */
type OtherTokens<P, All> = [Tokens<KeyOf<P>>] extends [never] ? never : KeyOf<Without<OfTokens<All>, P>>;

type OfTokens<P> = P extends unknown ? IfEmpty<Tokens<KeyOf<P>>, never, P> : never;
