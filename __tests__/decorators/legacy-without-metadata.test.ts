import { Container, inject, singleton } from 'tenure-di';
import { expectAdvice } from '../support/production';
import { refusal } from './refusal';

test('the package does not load reflect-metadata', () => {
  expect('getOwnMetadata' in Reflect).toBe(false);
});

test('an unmarked parameter is refused, with the class, the position, the likely cause and the fix', () => {
  class Clock {}
  @singleton()
  class Timer {
    constructor(
      @inject('delay') readonly delay: number,
      readonly clock: Clock,
    ) {}
  }
  const message = refusal(() => new Container().register(Timer));
  expect(message).toMatch(/Timer.*constructor parameter 2 is unknown: there is no metadata/);
  expect(message).toMatch(
    /esbuild, tsx and Vite before 8 emit none; tsc needs emitDecoratorMetadata and reflect-metadata/,
  );
  expectAdvice(message, /List the dependencies in deps or.*@inject\(Key\)/);
});
