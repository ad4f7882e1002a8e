import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { lazy, token } from 'tenure-di';
import ts from 'typescript';
import { sameDependency } from '../../src/react/same-dependency';
import { thrownBy } from '../support/helpers';
import { ROOT, typeErrors } from '../support/typescript';

test('it loads React and nothing else', () => {
  const { metafile } = buildSync({
    entryPoints: [join(ROOT, 'src/react/index.ts')],
    bundle: true,
    write: false,
    metafile: true,
    packages: 'external',
  });
  const imports = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  expect(new Set(imports)).toEqual(new Set(['react']));
});

test('a React from before 18 is refused, with the fix', async () => {
  await jest.isolateModulesAsync(async () => {
    jest.doMock('react', () => ({ version: '17.0.2', createContext: () => ({}) }));
    const { ScopeProvider, useResolve, useScope } = await import('tenure-di/react');
    for (const use of [() => ScopeProvider({}), () => useResolve('Key'), useScope]) {
      expect(thrownBy(use)).toMatchObject({
        code: 'INVALID_ARGUMENT',
        message: 'tenure-di/react does not support React 17.0.2.\n\nInstall React 18 or 19.',
      });
    }
  });
});

test('modifiers are compared field by field, whatever fields they have', () => {
  const [A, B] = [token('Same'), token('Same')];
  const withOptions = (options: object) => ({ ...lazy(A), options });
  const loop = () => {
    const options: Record<string, unknown> = {};
    return Object.assign(options, { options });
  };
  expect(sameDependency(withOptions({ deps: [A, lazy(B)] }), withOptions({ deps: [A, lazy(B)] }))).toBe(true);
  const different = [
    [{ deps: [A] }, { deps: [B] }],
    [{ deps: [A] }, { deps: [A, A] }],
    [{ deps: undefined }, { init: undefined }],
    [{ init() {} }, { init() {} }],
    [new Date(0), new Date(1)],
    [loop(), loop()],
  ];
  expect(different.filter(([a, b]) => sameDependency(withOptions(a), withOptions(b)))).toEqual([]);
});

test('supply is typed pair by pair, and useResolve gives the type of its dependency', () => {
  const source = `
    import { createElement } from 'react';
    import { Container, lazy, optional, owned, token, type Lazy, type Owned, type Scope } from 'tenure-di';
    import { ScopeProvider, useResolve, useScope, type ScopeProviderProps } from 'tenure-di/react';
    type Exactly<T, U> = 0 extends 1 & T ? never : [T, U] extends [U, T] ? unknown : never;
    declare function is<U>(): <T>(value: T & Exactly<T, U>) => void;
    const [Id, Count, Theme] = [token<string>('Id'), token<number>('Count'), token<'dark' | 'light'>('Theme')];
    class Cart { items = 0 }
    const app = new Container();

    <ScopeProvider />;
    <ScopeProvider parent={app.createScope()} supply={[]} onError={(error) => error.code}>text</ScopeProvider>;
    <ScopeProvider parent={app} supply={[[Id, 'a'], [Count, 1], [Theme, 'dark'], [Cart, new Cart()], ['any', 1]]} />;
    const pairs = [[Id, 'a'], [Count, 1]] as const;
    <ScopeProvider supply={pairs} />;
    declare const user: string | undefined;
    <ScopeProvider supply={user ? [[Id, user]] : []} />;
    // @ts-expect-error a branch is checked too
    <ScopeProvider supply={user ? [[Count, user]] : []} />;
    <ScopeProvider supply={[[token<string[]>('Tags'), ['a']]]} />;
    const Wrapper = (props: ScopeProviderProps) => <ScopeProvider {...props} />;
    createElement(ScopeProvider, { parent: app, supply: [[Id, 'a']] });
    // @ts-expect-error the values are swapped
    <ScopeProvider supply={[[Id, 1], [Count, 'a']]} />;
    // @ts-expect-error only the second is wrong, with the type of the first
    <ScopeProvider supply={[[Id, 'a'], [Count, 'a']]} />;
    // @ts-expect-error a value does not widen its key
    <ScopeProvider supply={[[Theme, 'blue']]} />;
    // @ts-expect-error nor may it be missing
    <ScopeProvider supply={[[Id, undefined]]} />;
    // @ts-expect-error not a Cart
    <ScopeProvider supply={[[Cart, {}]]} />;
    // @ts-expect-error one pair, not a list of them
    <ScopeProvider supply={[Id, 'a']} />;
    // @ts-expect-error not a key
    <ScopeProvider supply={[[lazy(Id), () => 'a']]} />;

    is<Cart>()(useResolve(Cart));
    is<Lazy<string>>()(useResolve(lazy(Id)));
    is<number | undefined>()(useResolve(optional(Count)));
    is<Owned<Cart>>()(useResolve(owned(Cart)));
    is<boolean>()(useResolve<boolean>('flag'));
    is<Scope>()(useScope());`;
  expect(typeErrors({ source }, { jsx: ts.JsxEmit.ReactJSX })).toEqual({ source: [] });
});
