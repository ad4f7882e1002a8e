import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from './refusal';

const CARD_LIMIT = 100;

/**
 * Stands in for a payment provider: it takes a moment, and may say no. A rollback does not undo a charge, so a real
 * service would reserve the money here and take it after the commit.
 */
export class Payments {
  async charge(amount: number): Promise<void> {
    await sleep(20);
    if (amount > CARD_LIMIT) throw new Refusal(402, `a payment of ${amount} was declined`);
  }
}
