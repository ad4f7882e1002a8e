import { Container, inject, singleton, transient } from 'tenure-di';

function create(): Container {
  return new Container().value('a', 'A').value('b', 'B').value('c', 'C');
}

@singleton({ deps: ['a', 'b'] })
class Base {
  readonly args: string[];
  constructor(...args: string[]) {
    this.args = args;
  }
}

describe('constructor dependencies', () => {
  test('are inherited whole by a subclass that declares none', () => {
    class Middle extends Base {}
    @singleton()
    class Leaf extends Middle {}
    const app = create().register(Leaf).singleton(Middle);
    expect(app.resolve(Leaf).args).toEqual(['A', 'B']);
    expect(app.resolve(Middle).args).toEqual(['A', 'B']);
  });

  test('are replaced whole by a subclass that declares its own, for its subclasses too, and not for its parent', () => {
    @singleton({ deps: ['c'] })
    class Middle extends Base {}
    @singleton()
    class Leaf extends Middle {}
    const app = create().register(Base, Middle, Leaf);
    expect([Base, Middle, Leaf].map((key) => app.resolve(key).args)).toEqual([['A', 'B'], ['C'], ['C']]);
  });

  test('are replaced by an empty list', () => {
    @singleton({ deps: [] })
    class Leaf extends Base {}
    expect(create().register(Leaf).resolve(Leaf).args).toEqual([]);
  });

  test("are not taken from a parent's factory, whose deps are not the constructor's", () => {
    @singleton({ deps: ['c'], useFactory: () => new Middle() })
    class Middle extends Base {}
    @singleton()
    class Leaf extends Middle {}
    expect(create().register(Leaf).resolve(Leaf).args).toEqual(['A', 'B']);
  });
});

test('the lifetime and the other fields are not inherited', async () => {
  const dispose = jest.fn();
  @singleton({ provides: 'parent', dispose })
  class Parent {}
  @transient()
  class Child extends Parent {}
  const app = new Container({ onWarning: () => undefined }).register(Child);

  expect(app.resolve(Child)).not.toBe(app.resolve(Child));
  expect(app.has('parent')).toBe(false);
  await app.dispose();
  expect(dispose).not.toHaveBeenCalled();
});

describe('injected fields', () => {
  class Parent {
    @inject('a') first!: string;
  }

  test('accumulate downwards, and never reach a parent or a sibling', () => {
    class Child extends Parent {
      @inject('b') second!: string;
    }
    class Sibling extends Parent {
      @inject('c') third!: string;
    }
    class Grandchild extends Child {}
    const app = create().singleton(Parent).singleton(Sibling).singleton(Grandchild);

    expect(app.resolve(Parent)).toEqual({ first: 'A' });
    expect(app.resolve(Sibling)).toEqual({ first: 'A', third: 'C' });
    expect(app.resolve(Grandchild)).toEqual({ first: 'A', second: 'B' });
  });

  test("are replaced by name, and the parent's dependency is then not needed", () => {
    class Child extends Parent {
      @inject('b') override first = '';
    }
    expect(new Container().value('b', 'B').singleton(Child).resolve(Child).first).toBe('B');
  });

  test('do not count as a declaration of constructor dependencies', () => {
    @singleton()
    class Leaf extends Base {
      @inject('c') extra!: string;
    }
    expect(create().register(Leaf).resolve(Leaf)).toEqual({ args: ['A', 'B'], extra: 'C' });
  });
});
