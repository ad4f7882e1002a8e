import 'reflect-metadata';
import { Container, inject, scoped, singleton, token } from 'tenure-di';
import { same } from './same.js';
import { runScenarios } from './scenarios.js';

const Currency = token<string>('Currency');
const log: string[] = [];

@singleton()
class Prices {
  readonly tea = 3;
  dispose() {
    log.push('prices');
  }
}

@scoped()
class Till {
  constructor(
    readonly prices: Prices,
    @inject(Currency) readonly currency: string,
  ) {}
  ring() {
    return [this.prices.tea, this.currency];
  }
  dispose() {
    log.push('till');
  }
}

@scoped()
class SelfServiceTill extends Till {}

export const finished = runScenarios(async () => {
  {
    await using app = new Container().value(Currency, 'EUR').register(SelfServiceTill);
    same(app.createScope().resolve(SelfServiceTill).ring(), [3, 'EUR']);
  }
  same(log, ['till', 'prices']);
  return 'metadata';
});
finished.then(console.log);
