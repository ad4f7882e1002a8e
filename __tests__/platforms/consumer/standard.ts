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

@scoped({ deps: [Prices] })
class Till {
  @inject(Currency) readonly currency!: string;
  @inject(Currency) readonly #hidden!: string;
  @inject(Currency) accessor shown!: string;
  constructor(readonly prices: Prices) {}
  ring() {
    return [this.prices.tea, this.currency, this.#hidden, this.shown];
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
    same(app.createScope().resolve(SelfServiceTill).ring(), [3, 'EUR', 'EUR', 'EUR']);
  }
  same(log, ['till', 'prices']);
  return 'standard';
});
finished.then(console.log);
