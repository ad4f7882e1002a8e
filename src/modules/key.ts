import { token, type Token } from '../registration/keys';

/** A token whose name is in its type, so that the compiler can tell it from other tokens of `T`. */
export interface LiteralToken<Name extends string, T> extends Token<T> {
  readonly name: Name;
}

/** Makes a token: `key('Url').of<string>()`. It takes two calls, because one cannot both infer a type and be given one. */
export function key<const Name extends string>(name: Name): { of<T>(): LiteralToken<Name, T> } {
  return { of: <T>() => token<T>(name) as LiteralToken<Name, T> };
}
