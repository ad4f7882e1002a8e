import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from './refusal';

const CARD_LIMIT = 100;

/** Stands in for a payment provider: it takes a moment, and may say no. */
export class Payments {
  async charge(amount: number): Promise<void> {
    await sleep(20);
    if (amount > CARD_LIMIT) throw new Refusal(402, `a payment of ${amount} was declined`);
  }
}
