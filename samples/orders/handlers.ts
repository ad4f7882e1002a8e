// Handlers neither commit nor roll back. They return or they throw, and the request's scope does the rest.
import type { OrderStore } from './order-store';
import type { Payments } from './payments';
import { Refusal } from './refusal';

const PRICES = new Map([
  ['tea', 3],
  ['scones', 5],
  ['teapot', 40],
  ['samovar', 900],
]);

export interface Handler {
  handle(query: URLSearchParams): Promise<object>;
}

export class PlaceOrder implements Handler {
  constructor(
    private readonly orders: OrderStore,
    private readonly payments: Payments,
  ) {}

  async handle(query: URLSearchParams): Promise<object> {
    if (!query.has('item')) throw new Refusal(400, 'name what you want: ?item=tea');
    let total = 0;
    for (const item of query.getAll('item')) {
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

export class ListOrders implements Handler {
  constructor(private readonly orders: OrderStore) {}

  async handle(): Promise<object> {
    return { items: this.orders.items() };
  }
}
