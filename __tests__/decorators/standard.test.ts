import { Container, inject, singleton } from 'tenure-di';
import { expectAdvice } from '../support/production';
import { refusal } from './refusal';

const create = () => new Container().value('a', 'A').value('b', 'B');

test('@inject sets private fields and accessors', () => {
  class Service {
    @inject('a') #secret!: string;
    @inject('b') accessor open!: string;
    read = () => [this.#secret, this.open];
  }
  expect(create().singleton(Service).resolve(Service).read()).toEqual(['A', 'B']);
});

test("a subclass's private field does not replace its parent's of the same name", () => {
  class Parent {
    @inject('a') #value!: string;
    inParent = () => this.#value;
  }
  class Child extends Parent {
    @inject('b') #value!: string;
    inChild = () => this.#value;
  }
  const child = create().singleton(Child).resolve(Child);
  expect([child.inParent(), child.inChild()]).toEqual(['A', 'B']);
});

test('the description survives another decorator that replaces the class', () => {
  const tagged = (target: any, _context: ClassDecoratorContext): any =>
    class extends target {
      tag = 'tagged';
    };
  @tagged
  @singleton({ deps: ['a'] })
  class Service {
    constructor(readonly a: string) {}
  }
  expect(create().register(Service).resolve(Service)).toEqual({ a: 'A', tag: 'tagged' });
});

test('a constructor with parameters needs deps, and the error says why', () => {
  class Clock {}
  @singleton()
  class Timer {
    constructor(readonly clock: Clock) {}
  }
  const message = refusal(() => new Container().register(Timer));
  expect(message).toMatch(/Timer.*parameter 1.*Standard decorators.*emit none/s);
  expectAdvice(message, 'List the dependencies in deps');
});

test('a compiler that gives no metadata object is told apart', () => {
  const message = refusal(() => singleton()(class {}, { kind: 'class' }));
  expect(message).toMatch('no metadata object');
  expectAdvice(message, 'TypeScript 5.2');
});
