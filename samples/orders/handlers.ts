// Handlers neither commit nor roll back. They return or they throw, and the request's scope does the rest.
import type { OrderStore } from './order-store';
import type { Payments } from './payments';
import { Refusal } from './refusal';

const PRICES = new Map([
  ['tea', 3],
  ['scones', 5],
  ['teapot', 40],
  ['samovar', 900],
  ['cake', 4], // the database has no such product, and says so only at the commit
]);

export class PlaceOrder {
  constructor(
    private readonly orders: OrderStore,
    private readonly payments: Payments,
  ) {}

  async handle(items: string[]): Promise<{ paid: number }> {
    if (items.length === 0) throw new Refusal(400, 'name what you want: ?item=tea');
    let total = 0;
    for (const item of items) {
      const price = PRICES.get(item);
      if (price === undefined) throw new Refusal(400, `we sell only ${[...PRICES.keys()].join(', ')}`);
      this.orders.add(item);
      total += price;
    }
    // The rows are written by now, and this can still fail.
    await this.payments.charge(total);
    return { paid: total };
  }
}

export class ListOrders {
  constructor(private readonly orders: OrderStore) {}

  handle(): { items: string[] } {
    return { items: this.orders.items() };
  }
}
