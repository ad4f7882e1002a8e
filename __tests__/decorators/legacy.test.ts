import { Container, inject, lazy, optional, singleton } from 'tenure-di';
import { refusal } from './refusal';

const create = () => new Container().value('a', 'A').value('b', 'B').value('c', 'C');

@singleton()
class Base {
  constructor(
    @inject('a') readonly first: string,
    @inject('b') readonly second?: string,
  ) {}
}

describe('@inject on constructor parameters', () => {
  test('fills them by position', () => {
    expect(create().register(Base).resolve(Base)).toEqual({ first: 'A', second: 'B' });
  });

  test('takes modifiers, and reaches decorated classes', () => {
    @singleton()
    class Service {
      constructor(
        @inject(lazy(Base)) readonly base: () => Base,
        @inject(optional('absent')) readonly absent = 'default',
      ) {}
    }
    const service = create().register(Service).resolve(Service);
    expect([service.base().first, service.absent]).toEqual(['A', 'default']);
  });

  test('gives way to deps', () => {
    @singleton({ deps: ['c'] })
    class Service {
      constructor(@inject('a') readonly value: string) {}
    }
    expect(create().register(Service).resolve(Service).value).toBe('C');
  });

  test('leaves an unmarked parameter its default', () => {
    @singleton()
    class Service {
      constructor(
        readonly retries = 3,
        @inject('a') readonly value = 'default',
        readonly delay = 10,
      ) {}
    }
    expect(create().register(Service).resolve(Service)).toEqual({ retries: 3, value: 'A', delay: 10 });
  });

  test('leaves an unmarked rest parameter empty', () => {
    @singleton()
    class Service {
      readonly rest: string[];
      constructor(@inject('a') _first: string, ...rest: string[]) {
        this.rest = rest;
      }
    }
    expect(create().register(Service).resolve(Service).rest).toHaveLength(0);
  });

  test("follows a wrapper's inner instance", () => {
    class Joined {
      constructor(
        readonly inner: unknown,
        @inject('b') readonly suffix: string,
      ) {}
    }
    expect(
      create()
        .decorate('a', { useClass: Joined } as any)
        .resolve('a'),
    ).toEqual({ inner: 'A', suffix: 'B' });
  });

  test('is inherited whole', () => {
    @singleton()
    class Child extends Base {}
    expect(create().register(Child).resolve(Child)).toEqual({ first: 'A', second: 'B' });
  });

  test("is replaced whole: a gap is not filled from the parent's", () => {
    @singleton()
    class Shorter extends Base {
      constructor(@inject('c') first: string) {
        super(first);
      }
    }
    @singleton()
    class Gapped extends Base {
      constructor(@inject('c') first: string, second: string) {
        super(first, second);
      }
    }
    expect(create().register(Shorter).resolve(Shorter)).toEqual({ first: 'C', second: undefined });
    expect(refusal(() => create().register(Gapped))).toMatch(/Gapped.*constructor parameter 2/s);
  });
});

test("@inject on a method's parameter is refused", () => {
  const message = refusal(() => {
    class Service {
      run(@(inject('a') as any) _value: string) {}
    }
    return Service;
  });
  expect(message).toContain('cannot be injected');
});
