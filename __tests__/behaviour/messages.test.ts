import { Container, factory, forwardRef, lazy, optional, owned, Scope, shared, token } from 'tenure-di';
import { IS_PRODUCTION } from '../support/production';
import { A, B, boom, Broken, C, container, Id, never, rejectionOf, throwing, thrownBy, turn, warnings } from './parts';

/** The whole of what a user reads when `action` fails, and the error's path unless that is long. */
async function report(action: () => unknown): Promise<string> {
  const error = await rejectionOf((async () => action())());
  return error.path.length > 10 ? String(error) : `${error}\npath: [${error.path.join(', ')}]`;
}

/** A snapshot as production words it: without its advice, which is the last paragraph and any that follows a path. */
function withoutAdvice(snapshot: string): string {
  const indent = snapshot.match(/^\n( *)/)![1];
  const text = snapshot.replaceAll(`\n${indent}`, '\n').trim().slice(1, -1);
  const [message, path = ''] = text.split(/(?=\npath: )/);
  const [problem, ...rest] = message.split('\n\n');
  const isAdvice = (paragraph: string, i: number) => i === rest.length - 1 || rest[i - 1]?.includes('└─');
  return [problem, ...rest.filter((paragraph, i) => !isAdvice(paragraph, i))].join('\n\n') + path;
}

if (IS_PRODUCTION) {
  expect.extend({
    toMatchInlineSnapshot(received: string, snapshot: string) {
      const expected = withoutAdvice(snapshot);
      return { pass: received === expected, message: () => this.utils.diff(expected, received)! };
    },
  });
}

const firstOf = (closing: Promise<void>) => closing.catch((error) => Promise.reject(error.errors[0]));
const unreadable = Object.defineProperty({}, 'dispose', { get: throwing() });

function sealed() {
  const app = container();
  app.createScope();
  return app;
}

describe('registering', () => {
  test('an undefined key', async () => {
    const action = () => container().singleton(undefined);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: The key is undefined.

     A circular import often causes this: register once every module has loaded.
     path: []"
    `);
  });

  test('a key of the wrong kind', async () => {
    const action = () => container().value({}, 1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: The key is an object.

     Use a class, a token, a string or a symbol.
     path: []"
    `);
  });

  test('a built-in key', async () => {
    const action = () => container().value(Scope, 1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: Scope cannot be registered. It is built in.

     List it in deps without registering it.
     path: [Scope]"
    `);
  });

  test('a token with no name', async () => {
    const action = () => token('');
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: A token's name is empty.

     Pass a non-empty string.
     path: []"
    `);
  });

  test('a misspelt field', async () => {
    const action = () => container().singleton(A, { useFactroy: () => 1 });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. "useFactroy" is not a field here.

     Did you mean useFactory? Use any of: deps, useClass, useFactory, useAsyncFactory, initSync, init, dispose, multi, fallback, eager.
     path: [A]"
    `);
  });

  test('a field of another lifetime', async () => {
    const action = () => container().scoped(A, { eager: true });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. "eager" is not a field here.

     Only a singleton can be eager. Use any of: deps, useClass, useFactory, useAsyncFactory, initSync, init, dispose, multi, fallback, in.
     path: [A]"
    `);
  });

  test('a field of the wrong type', async () => {
    const action = () => container().singleton(A, { dispose: 1 });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. "dispose" is not valid.

     Make it a function, a method's name, true or false.
     path: [A]"
    `);
  });

  test('a class in place of a provider', async () => {
    const action = () => container().singleton(A, B);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. The options are a function.

     To give a class, write { useClass: ... }. Pass an object with any of: deps, useClass, useFactory, useAsyncFactory, initSync, init, dispose, multi, fallback, eager.
     path: [A]"
    `);
  });

  test('a token with no provider', async () => {
    const action = () => container().singleton(Id);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: Id cannot be registered. It is not a class, so it needs a class or factory.

     Give exactly one of useClass, useFactory and useAsyncFactory.
     path: [Id]"
    `);
  });

  test('an undefined class', async () => {
    const action = () => container().singleton(A, { useClass: undefined });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. Its class or factory is undefined: is there a circular import?

     Give exactly one of useClass, useFactory and useAsyncFactory.
     path: [A]"
    `);
  });

  test('a constructor with no deps', async () => {
    const action = () =>
      container().singleton(A, {
        useClass: class {
          constructor(readonly b: B) {}
        },
      });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. Its constructor has parameters, but no dependencies are declared.

     List them in deps, or write deps: [] if they are optional.
     path: [A]"
    `);
  });

  test('a factory with no deps', async () => {
    const action = () => container().singleton(A, { useFactory: (b) => b });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. Its factory has parameters, but no dependencies are declared.

     List them in deps, or write deps: [] if they are optional.
     path: [A]"
    `);
  });

  test('an undefined dependency', async () => {
    const action = () => container().singleton(A, { deps: [B, undefined] });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. deps[1] is undefined.

     A circular import often causes this: write forwardRef(() => Key).
     path: [A]"
    `);
  });

  test('an alias of something that is no key', async () => {
    const action = () => container().alias(A, 1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. The target of its alias is a number.

     Use a class, a token, a string or a symbol.
     path: [A]"
    `);
  });

  test('a modifier of undefined', async () => {
    const action = () => lazy(undefined);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: lazy() was given undefined.

     A circular import often causes this: write forwardRef(() => Key).
     path: []"
    `);
  });

  test('a factory with no list', async () => {
    const action = () => factory(A, Id);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: factory() was given an object as its list.

     Write factory(Key, [A, B]).
     path: []"
    `);
  });

  test('a value with no disposer', async () => {
    const action = () => container().value(A, {}, { dispose: true });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. It has dispose: true, but no disposer.

     Give a function: dispose: (it) => it.close().
     path: [A]"
    `);
  });

  test('a value that has an owner', async () => {
    const action = () => container().value(A, container().adopt(new A()), { dispose: true });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: A (adopted) belongs to the container, and cannot be given to this container to dispose.

     Leave out dispose, and the value is borrowed.
     path: [A]"
    `);
  });

  test('an undeclared scope name', async () => {
    const action = () => container({ scopes: ['session', 'request'] }).scoped(A, { in: 'job' });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. There is no scope named "job".

     Add it to the container's scopes option, or use one of: session, request.
     path: [A]"
    `);
  });

  test('an undecorated class', async () => {
    const action = () => container().register(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. It has no lifetime decorator of its own.

     Add @singleton(), @scoped() or @transient(), or register it with the method of that name.
     path: [A]"
    `);
  });

  test('a module that is no function', async () => {
    const action = () => container().use({});
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: A module is an object.

     Pass a function.
     path: []"
    `);
  });

  test('a duplicate', async () => {
    const action = () => container().singleton(A).scoped(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [DUPLICATE_REGISTRATION]: A is already registered.

     Use override() to replace it, multi: true on each to keep them all, or fallback: true on a default.
     path: [A]"
    `);
  });

  test('a sealed container', async () => {
    const action = () => sealed().singleton(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CONTAINER_SEALED]: A cannot be registered or changed: createScope() has sealed the container.

     Register before that call, or use fork() for a fresh copy, or createChild() to add to it.
     path: [A]"
    `);
  });

  test('an override of nothing', async () => {
    const action = () => container().override(A, { useValue: 1 });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_REGISTERED]: A is not registered.

     override() replaces a registration: register the key first.
     path: [A]"
    `);
  });

  test('useValue with another field', async () => {
    const action = () => container().singleton(A).override(A, { useValue: 1, deps: [] });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A cannot be registered. useValue gives a ready value, so no other field may stand beside it.

     Remove the other fields, or use useFactory.
     path: [A]"
    `);
  });

  test('an option of the wrong type', async () => {
    const action = () => new Container({ scopes: 'request' });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: "scopes" is not valid.

     Make it a list of distinct names.
     path: []"
    `);
  });
});

describe('planning', () => {
  test('a missing key, with a near name', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [B] })
        .transient(B, { deps: ['confg'] })
        .value('config', 1)
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_REGISTERED]: confg is not registered.

       A            singleton
       └─ B         transient
          └─ confg  not registered

     Did you mean config? Register it, or depend on optional(confg) if it may be absent.
     path: [A, B, confg]"
    `);
  });

  test('another key of the same name', async () => {
    const action = () => container().value(Id, 1).resolve(token('Id'));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_REGISTERED]: Id is not registered.

     A different key is also named Id: keys compare by identity, so import the one that was registered. Register it, or depend on optional(Id) if it may be absent.
     path: [Id]"
    `);
  });

  test('a multi key', async () => {
    const action = () =>
      container()
        .value('x', 1, { multi: true })
        .transient(A, { deps: ['x'] })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_REGISTERED]: x has only multi registrations.

       A     transient
       └─ x  multi

     Depend on all(x).
     path: [A, x]"
    `);
  });

  test('a wrapper of nothing', async () => {
    const action = () => container().decorate(A, { useClass: B }).resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_REGISTERED]: A is not registered.

     decorate() wraps a registration: add one, or remove the wrapper.
     path: [A]"
    `);
  });

  test('a forwardRef that gives nothing', async () => {
    const action = () =>
      container()
        .transient(A, { deps: [optional(forwardRef(() => undefined))] })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A forwardRef gave undefined.

     Make it return a key, and resolve only after every module has loaded.
     path: [A]"
    `);
  });

  test('a forwardRef that throws', async () => {
    const action = () =>
      container()
        .supplied(Id)
        .transient(A)
        .resolve(factory(A, [forwardRef(throwing())]));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: A forwardRef threw.

     Make it return a key, and resolve only after every module has loaded.
     path: []"
    `);
  });

  test('a cycle', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [B] })
        .singleton(B, { deps: [A] })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CIRCULAR_DEPENDENCY]: A depends on itself.

       A        singleton
       └─ B     singleton
          └─ A  singleton

     Depend on lazy(A) at one point of the cycle, or move what they share into a service of its own.
     path: [A, B, A]"
    `);
  });

  test('a captive scoped instance', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [lazy(B)] })
        .transient(B, { deps: [C] })
        .scoped(C)
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CAPTIVE_DEPENDENCY]: singleton A would keep scoped C after its scope closes.

       A        singleton
       └─ B     transient
          └─ C  scoped

     Make A scoped, or depend on factory(owned(B)) to get one for each use.
     path: [A, B, C]"
    `);
  });

  test('a captive supplied value', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [Id] })
        .supplied(Id)
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CAPTIVE_DEPENDENCY]: singleton A would keep supplied Id after its scope closes.

       A      singleton
       └─ Id  supplied

     Make A scoped, or pass Id to the methods that need it.
     path: [A, Id]"
    `);
  });

  test('a captive supplied value further down', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [B] })
        .transient(B, { deps: [Id] })
        .supplied(Id)
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CAPTIVE_DEPENDENCY]: singleton A would keep supplied Id after its scope closes.

       A         singleton
       └─ B      transient
          └─ Id  supplied

     Make A scoped, or depend on factory(owned(B), [Id]) and pass the value in.
     path: [A, B, Id]"
    `);
  });

  test('a captive of an outer scope', async () => {
    const action = () =>
      container({ scopes: ['session', 'request'] })
        .scoped(A, { in: 'session', deps: [B] })
        .scoped(B, { in: 'request' })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CAPTIVE_DEPENDENCY]: "session"-scoped A would keep "request"-scoped B after its scope closes.

       A     scoped in "session"
       └─ B  scoped in "request"

     Make A scoped in "request", or pass B to the methods that need it.
     path: [A, B]"
    `);
  });

  test('a captive of a shared instance', async () => {
    const action = () =>
      container()
        .supplied(Id)
        .supplied('user')
        .scoped(A, { deps: ['user'] })
        .resolve(shared(A, Id));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CAPTIVE_DEPENDENCY]: shared A would keep supplied user after its scope closes.

       A        scoped
       └─ user  supplied

     A shared instance may use only its id, singletons and what it builds itself: drop user, or use owned(A).
     path: [A, user]"
    `);
  });

  test('owned of a singleton', async () => {
    const action = () =>
      container()
        .singleton(A)
        .transient(B, { deps: [owned(A)] })
        .resolve(B);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: owned(A) cannot work: it is registered with singleton().

       B     transient
       └─ A  singleton

     Make it scoped or transient.
     path: [B, A]"
    `);
  });

  test('owned of a built-in key', async () => {
    const action = () => container().resolve(owned(Scope));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: owned(Scope) cannot work: it leads to no registration.

     Give it the key of a service that you register.
     path: [Scope]"
    `);
  });

  test("owned of a named scope's key", async () => {
    const action = () => container().scoped(A, { in: 'request' }).resolve(owned(A));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: owned(A) cannot work: it belongs to the scope named "request".

     Remove its "in", or depend on it directly.
     path: [A]"
    `);
  });

  test('a factory of a scoped key', async () => {
    const action = () => container().scoped(A).resolve(factory(A));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: factory(A) cannot work: it is registered with scoped().

     Make it transient, or use factory(owned(A)).
     path: [A]"
    `);
  });

  test('an argument that is not registered', async () => {
    const action = () =>
      container()
        .transient(A)
        .resolve(factory(A, [Id]));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_REGISTERED]: Id is not registered.

     Declare it with supplied().
     path: [Id]"
    `);
  });

  test('an argument that is not supplied', async () => {
    const action = () =>
      container()
        .transient(A)
        .value(Id, 1)
        .resolve(factory(A, [Id]));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: factory(A) cannot work: Id is not a supplied key.

     Declare it with supplied(Id).
     path: [A]"
    `);
  });

  test('an argument listed twice', async () => {
    const action = () =>
      container()
        .transient(A, { deps: [Id] })
        .supplied(Id)
        .resolve(factory(A, [Id, Id]));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: factory(A) cannot work: Id is listed twice.

     List each key once.
     path: [A]"
    `);
  });

  test('an argument that is no direct dependency', async () => {
    const action = () =>
      container()
        .transient(A)
        .supplied(Id)
        .resolve(factory(A, [Id]));
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_REGISTRATION]: factory(A) cannot work: Id is not among its direct dependencies.

     Use factory(owned(A), [...]), which gives the arguments to its indirect dependencies too.
     path: [A]"
    `);
  });

  test('a graph with one problem', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [B] })
        .validate();
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_GRAPH]: The graph has 1 problem.

       TenureError [NOT_REGISTERED]: B is not registered.

         A     singleton
         └─ B  not registered

       Register it, or depend on optional(B) if it may be absent.

     Mend each one; "errors" holds them all.
     path: []"
    `);
  });

  test('a graph with two problems', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [B, C] })
        .scoped(C)
        .validate();
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_GRAPH]: The graph has 2 problems.

       TenureError [NOT_REGISTERED]: B is not registered.

         A     singleton
         └─ B  not registered

       Register it, or depend on optional(B) if it may be absent.

       TenureError [CAPTIVE_DEPENDENCY]: singleton A would keep scoped C after its scope closes.

         A     singleton
         └─ C  scoped

       Make A scoped, or depend on factory(owned(C)) to get one for each use.

     Mend each one; "errors" holds them all.
     path: []"
    `);
  });

  test('a chain that is too deep', async () => {
    const action = () => {
      const app = container().value('0', 0);
      for (let i = 1; i <= 1001; i++) app.alias(String(i), String(i - 1));
      app.resolve('1001');
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [LIMIT_EXCEEDED]: A chain of dependencies is more than 1000 deep.

       1001                                   alias
       └─ 1000                                alias
          └─ 999                              alias
             └─ 998                           alias
                └─ 997                        alias
                   └─ 996                     alias
                      └─ (989 more)
                         └─ 6                 alias
                            └─ 5              alias
                               └─ 4           alias
                                  └─ 3        alias
                                     └─ 2     alias
                                        └─ 1  alias

     Shorten it, or break it with lazy()."
    `);
  });
});

describe('resolving', () => {
  test('something that is no key', async () => {
    const action = () => container().resolve(42);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: Cannot resolve a number.

     Use a class, a token, a string or a symbol.
     path: []"
    `);
  });

  test('a scoped key on the container', async () => {
    const action = () =>
      container()
        .scoped(A)
        .transient(B, { deps: [A] })
        .resolve(B);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [SCOPE_REQUIRED]: A is scoped, and was asked for outside any scope.

       B     transient
       └─ A  scoped

     Resolve it from a scope: open one with createScope() or withScope().
     path: [B, A]"
    `);
  });

  test('a key outside its named scope', async () => {
    const action = () => container().scoped(A, { in: 'request' }).createScope().resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [SCOPE_REQUIRED]: A is scoped, and was asked for outside a scope named "request".

     Resolve it from a scope: open one with createScope("request") or withScope().
     path: [A]"
    `);
  });

  test('a value that was not supplied', async () => {
    const action = () =>
      container()
        .supplied(Id)
        .scoped(A, { deps: [Id] })
        .createScope()
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_SUPPLIED]: Id has no value in this scope.

       A      scoped
       └─ Id  supplied

     Call scope.supply(Id, value) first, or depend on optional(Id).
     path: [A, Id]"
    `);
  });

  test('an unbuilt async singleton', async () => {
    const action = () =>
      container()
        .singleton(A, { init: turn })
        .transient(B, { deps: [A] })
        .resolve(B);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: A is async, and is not built yet.

       B     transient
       └─ A  singleton

     Use resolveAsync(), or .async() on a lazy, factory or shared function, or await start() first. If its init awaits nothing, make that initSync.
     path: [B, A]"
    `);
  });

  test('an unbuilt async transient', async () => {
    const action = () => container().transient(A, { init: turn }).resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: A is async.

     Use resolveAsync(), or .async() on a lazy, factory or shared function. If its init awaits nothing, make that initSync.
     path: [A]"
    `);
  });

  test('a shared instance that is being built', async () => {
    const action = () => {
      const take = container().supplied(Id).scoped(A, { init: never }).resolve(shared(A, Id));
      void take.async(1);
      take(1);
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: A is async, and is not built yet.

     Use resolveAsync(), or .async() on a lazy, factory or shared function. If its init awaits nothing, make that initSync.
     path: [A]"
    `);
  });

  test('a constructor that throws', async () => {
    const action = () =>
      container()
        .transient(Broken)
        .singleton(A, { deps: [Broken] })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CONSTRUCTION_FAILED]: Building Broken failed: boom

       A          singleton
       └─ Broken  transient

     See "cause" for what its constructor, factory or init threw.
     path: [A, Broken]"
    `);
  });

  test('a thrown object', async () => {
    const action = () =>
      container()
        .transient(A, { useFactory: throwing({ password: 'hunter2' }) })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CONSTRUCTION_FAILED]: Building A failed: an object was thrown

     See "cause" for what its constructor, factory or init threw.
     path: [A]"
    `);
  });

  test('a disposer that cannot be read', async () => {
    const action = () =>
      container()
        .transient(A, { useFactory: () => unreadable })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CONSTRUCTION_FAILED]: Looking for the disposer of A threw: boom

     Give its provider a dispose function, or dispose: false.
     path: [A]"
    `);
  });

  test('a cycle made at run time', async () => {
    const action = () =>
      container()
        .singleton(A, { deps: [lazy(A)], useFactory: (get) => get() })
        .resolve(A);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [CIRCULAR_DEPENDENCY]: A was asked for while it was being built.

       A     singleton
       └─ A  singleton

     Call lazy, factory and Scope.resolve from a method, not from the constructor or factory that leads back here.
     path: [A, A]"
    `);
  });

  test('supplying to a container', async () => {
    const action = () => container().supplied(Id).supply(Id, 1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [SCOPE_REQUIRED]: Id cannot be supplied: this is a container.

     Supply it to a scope, or register it with value().
     path: [Id]"
    `);
  });

  test('supplying an unknown key', async () => {
    const action = () => container().createScope().supply(Id, 1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [NOT_REGISTERED]: Id is not registered.

     Declare it with supplied().
     path: [Id]"
    `);
  });

  test('supplying a key that has a provider', async () => {
    const action = () => container().scoped(A).createScope().supply(A, 1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: A cannot be supplied: it has a provider.

     Declare it with supplied().
     path: [A]"
    `);
  });

  test('supplying outside the named scope', async () => {
    const action = () => container().supplied(Id, { in: 'request' }).createScope().supply(Id, 1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [SCOPE_REQUIRED]: Id cannot be supplied: no scope named "request" is open.

     Open one with createScope("request").
     path: [Id]"
    `);
  });

  test('supplying twice', async () => {
    const action = () => container().supplied(Id).createScope().supply(Id, 1).supply(Id, 2);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: Id cannot be supplied: an unnamed scope has a value for it already.

     Supply it once, or open a nested scope for another value.
     path: [Id]"
    `);
  });

  test('an undeclared scope name', async () => {
    const action = () => container({ scopes: ['request'] }).createScope('job');
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: There is no scope named "job".

     Add it to the container's scopes option, or use one of: request.
     path: []"
    `);
  });

  test('a scope name that is no string', async () => {
    const action = () => container().createScope(1);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: A scope's name is a number.

     Pass a non-empty string.
     path: []"
    `);
  });

  test('withScope with nothing to run', async () => {
    const action = () => container().withScope('request');
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: The work for withScope() is undefined.

     Pass a function.
     path: []"
    `);
  });

  test('scopes nested too deep', async () => {
    const action = () => {
      for (let scope: Scope = container(); ;) scope = scope.createScope();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [LIMIT_EXCEEDED]: Scopes are nested more than 1000 deep.

     Open each scope from the same parent, and not from the scope before it.
     path: []"
    `);
  });

  test('a start that takes too long', async () => {
    const action = () => container().singleton(A, { init: never }).singleton(B, { init: never }).start({ timeout: 0 });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [TIMEOUT]: Gave up after 0 ms of waiting for the build of A, the build of B.

     Have factories stop when ScopeSignal aborts, or allow more time.
     path: [B]"
    `);
  });

  test('collected transients', async () => {
    const action = () => {
      const app = container().transient(A);
      for (let i = 0; i < 1000; i++) app.resolve(A);
      throw warnings[0];
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [LEAK]: The container has collected 1000 disposable A transients, and keeps them until it closes.

     Resolve them from a scope, or resolve owned(A) and dispose each handle.
     path: [A]"
    `);
  });
});

describe('closing', () => {
  test('a disposed container', async () => {
    const action = () => {
      const app = container();
      app.disposeSync();
      app.createScope();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [SCOPE_DISPOSED]: The container is disposed.

     Finish the work before it closes, hold it open with retain(), or use a new scope.
     path: []"
    `);
  });

  test('a build in a closing child container', async () => {
    const action = () => {
      const child = container().transient(A).createChild();
      child.defer(() => child.resolve(A));
      return firstOf(child.dispose());
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [SCOPE_DISPOSED]: Cannot resolve A: a child container is closing.

     Finish the work before it closes, hold it open with retain(), or use a new scope.
     path: [A]"
    `);
  });

  test('a handle that has ended', async () => {
    const action = () => {
      const handle = container().scoped(A).resolve(owned(A));
      handle[Symbol.dispose]();
      return handle.value;
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [SCOPE_DISPOSED]: The handle to A has ended.

     Keep the handle for as long as you use its value.
     path: [A]"
    `);
  });

  test('disposers that throw', async () => {
    const action = () => {
      const scope = container().scoped(A, { dispose: throwing() }).createScope('request');
      scope.resolve(A);
      scope.adopt(new B(), throwing('first line\nsecond line'));
      scope.defer(throwing());
      scope.defer(function flush() {
        throw boom;
      });
      return scope.dispose();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [DISPOSAL_FAILED]: Closing scope "request" met errors:

       flush: boom
       deferred function: boom
       B: first line
         second line
       A: boom

     Every other disposer ran. "errors" holds each of the errors above.
     path: [flush]"
    `);
  });

  test('many disposers that throw', async () => {
    const action = () => {
      const app = container();
      for (let i = 0; i < 13; i++) app.adopt(i === 0 ? new B() : new A(), throwing());
      return app.dispose();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [DISPOSAL_FAILED]: Closing the container met errors:

       A: boom
       A: boom
       A: boom
       A: boom
       A: boom
       A: boom
       A: boom
       A: boom
       A: boom
       A: boom
       and 3 more: A, B

     Every other disposer ran. "errors" holds each of the errors above.
     path: [A]"
    `);
  });

  test('a disposer in a private scope', async () => {
    const action = () => container().scoped(A, { dispose: throwing() }).resolve(owned(A)).dispose();
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [DISPOSAL_FAILED]: Closing the private scope of A met errors:

       A: boom

     Every other disposer ran. "errors" holds each of the errors above.
     path: [A]"
    `);
  });

  test('a disposer that takes too long', async () => {
    const action = () => {
      const app = container();
      app.adopt(new A(), never);
      return firstOf(app.dispose({ timeout: 0 }));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [TIMEOUT]: The disposer of A took more than 0 ms.

     Make it quicker, or allow more time.
     path: [A]"
    `);
  });

  test('leases that are never released', async () => {
    const action = () => {
      const app = container();
      app.retain();
      app.createScope('request').retain('export');
      return firstOf(app.dispose({ timeout: 0 }));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [TIMEOUT]: Gave up after 0 ms of waiting for a lease on the container, lease "export" on scope "request".

     Release leases when scope.closing aborts, or allow more time.
     path: [export]"
    `);
  });

  test('a timeout among the errors', async () => {
    const action = () => {
      const app = container();
      app.retain();
      return app.dispose({ timeout: 0 });
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [DISPOSAL_FAILED]: Closing the container met errors:

       Gave up after 0 ms of waiting for a lease on the container.

     Every other disposer ran. "errors" holds each of the errors above.
     path: []"
    `);
  });

  test('a disposer that fails with nobody to tell', async () => {
    const action = () => {
      const app = container()
        .transient(A, { dispose: () => Promise.reject(boom) })
        .transient(Broken, { deps: [A] });
      thrownBy(() => app.resolve(Broken));
      return turn().then(() => Promise.reject(warnings[0]));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [DISPOSAL_FAILED]: The disposer of A failed, and no caller was left to receive the error: boom

     See "cause", and handle the error where it is thrown.
     path: [A]"
    `);
  });

  test('a listener that rejects', async () => {
    const action = () => {
      const app = container();
      app.observe(app.adopt(new A())).onExpire(() => Promise.reject(boom));
      return app
        .dispose()
        .then(turn)
        .then(() => Promise.reject(warnings[0]));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [DISPOSAL_FAILED]: An onExpire listener for A failed, and no caller was left to receive the error: boom

     See "cause", and handle the error where it is thrown.
     path: [A]"
    `);
  });

  test('a negative timeout', async () => {
    const action = () => container().dispose({ timeout: -1 });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: "timeout" is not valid.

     Make it a number of milliseconds, 0 or more.
     path: []"
    `);
  });

  test('an outcome of the wrong shape', async () => {
    const action = () => container().disposeSync({ outcome: 'failed' });
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: "outcome" is not valid.

     Make it { status: 'succeeded' | 'failed' | 'unknown', error? }.
     path: []"
    `);
  });

  test('disposeSync with an async disposer', async () => {
    const action = () => {
      const app = container();
      app.adopt(new A(), async () => {});
      app.disposeSync();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: Cannot close the container synchronously: the disposer of A is async.

     Nothing was disposed. Use await dispose(), or await using.
     path: [A]"
    `);
  });

  test('disposeSync with a lease', async () => {
    const action = () => {
      const app = container();
      app.retain('export');
      app.disposeSync();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: Cannot close the container synchronously: it must wait for lease "export" on the container.

     Nothing was disposed. Use await dispose(), or await using.
     path: []"
    `);
  });

  test('disposeSync during a build', async () => {
    const action = () => {
      const app = container().singleton(A, { useFactory: () => app.disposeSync() });
      app.resolve(A);
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: Cannot close the container synchronously: a build is running.

     Nothing was disposed. Use await dispose(), or await using.
     path: [A]"
    `);
  });

  test('disposeSync of what is closing', async () => {
    const action = () => {
      const app = container();
      app.defer(never);
      void app.dispose();
      app.disposeSync();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: Cannot close the container synchronously: the container is already closing.

     Nothing was disposed. Use await dispose(), or await using.
     path: []"
    `);
  });

  test('disposeSync that meets a promise', async () => {
    const action = () => {
      const app = container();
      app.adopt(new A(), never);
      app.disposeSync();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: Cannot close the container synchronously: the disposer of A returned a promise.

     Closing goes on in the background. Call await dispose() to wait for it.
     path: [A]"
    `);
  });

  test('disposeSync that meets a promise in a child', async () => {
    const action = () => {
      const app = container();
      app.createScope().defer(never);
      app.disposeSync();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [ASYNC_REQUIRED]: Cannot close the container synchronously: a disposer returned a promise.

     Closing goes on in the background. Call await dispose() to wait for it.
     path: []"
    `);
  });
});

describe('owning', () => {
  test('adopting what has an owner', async () => {
    const action = () => {
      const app = container().scoped(A);
      app.adopt(app.createScope('request').resolve(A));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: A (scoped) belongs to scope "request", and cannot be adopted.

     An object has one owner. Leave it to that one.
     path: [A]"
    `);
  });

  test('adopting a shared handle', async () => {
    const action = () => {
      const app = container().supplied(Id).scoped(A);
      app.adopt(app.resolve(shared(A, Id))(1));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: A (shared) belongs to the container, and cannot be adopted.

     An object has one owner. To move it, use transfer().
     path: [A]"
    `);
  });

  test('adopting what has no disposer', async () => {
    const action = () => container().adopt({});
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: adopt() was given an object that has no disposer.

     Pass one: adopt(object, (it) => it.close()).
     path: []"
    `);
  });

  test('adopting what cannot be read', async () => {
    const action = () => container().adopt(unreadable);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: Reading the object's disposer threw.

     Give a disposer of your own.
     path: []"
    `);
  });

  test('a disposer that names no method', async () => {
    const action = () => container().adopt({}, 'close');
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: There is no method "close" to dispose it with.

     Name one that it has.
     path: []"
    `);
  });

  test('deferring what is no function', async () => {
    const action = () => container().defer(Promise.resolve());
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: The argument of defer() is an object.

     Pass a function.
     path: []"
    `);
  });

  test('a lease name that is no string', async () => {
    const action = () => container().retain(5000);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: A lease's name is a number.

     Pass a non-empty string.
     path: []"
    `);
  });

  test('observing what has no owner', async () => {
    const action = () => container().observe({});
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: observe() was given something that has no owner, so it could never expire.

     Observe a singleton, a scoped or disposable instance, or an adopted object.
     path: []"
    `);
  });

  test('a listener that is no function', async () => {
    const action = () => {
      const app = container();
      app.observe(app.adopt(new A())).onExpire();
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: The listener is undefined.

     Pass a function.
     path: []"
    `);
  });

  test('releasing what has no owner', async () => {
    const action = () => container().release({});
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: This object has no owner, so it cannot be released.

     Pass an adopted object or a handle that has not ended.
     path: []"
    `);
  });

  test('releasing what was built', async () => {
    const action = () => {
      const app = container().singleton(A);
      app.release(app.resolve(A));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: A (singleton) belongs to the container, and cannot be released.

     Only what adopt() took can be given back.
     path: [A]"
    `);
  });

  test('releasing from another scope', async () => {
    const action = () => {
      const app = container();
      app.release(app.createScope().adopt(Object.create(null), () => {}));
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: Object (adopted) belongs to an unnamed scope, and cannot be released.

     Call this on its owner, which ownerOf() finds.
     path: [Object]"
    `);
  });

  test('moving to what is no scope', async () => {
    const action = () => container().transfer({}, undefined);
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [INVALID_ARGUMENT]: The target of transfer() is undefined.

     Pass a scope or a container from this copy of the package.
     path: []"
    `);
  });

  test('moving an instance', async () => {
    const action = () => {
      const app = container().singleton(A);
      app.transfer(app.resolve(A), container());
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: A (singleton) belongs to the container, and cannot be moved.

     Others may hold it. Move an adopted object, or a handle that resolve() or a factory gave you.
     path: [A]"
    `);
  });

  test('moving a handle into itself', async () => {
    const action = () => {
      const app = container().scoped(A, { deps: [Scope] });
      const handle = app.resolve(owned(A));
      app.transfer(handle, handle.value.deps[0]);
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: A (owned) belongs to the container, and cannot be moved into itself.

     Choose a target outside the handle.
     path: [A]"
    `);
  });

  test('moving a handle beyond what it uses', async () => {
    const action = () => {
      const app = container()
        .supplied(Id)
        .scoped(A, { deps: [Id] });
      const scope = app.createScope('request').supply(Id, 1);
      scope.transfer(scope.resolve(owned(A)), app);
    };
    expect(await report(action)).toMatchInlineSnapshot(`
     "TenureError [OWNERSHIP_CONFLICT]: A (owned) belongs to scope "request", and cannot be moved: it uses something of scope "request", which the container could outlive.

     Move it to that scope or one inside it, or leave it where it is and keep its owner open with retain().
     path: [A]"
    `);
  });
});
