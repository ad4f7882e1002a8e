import type { Container } from 'tenure-di';
import { Transaction } from './database';

const ORDERS = [
  { user: 'ada', query: 'item=tea&item=scones' },
  { user: 'bob', query: 'item=tea&item=samovar' }, // more than his card allows
  { user: 'cleo', query: 'item=teapot' },
  { user: 'dan', query: 'item=tea&item=cake' }, // his handler succeeds, and then the commit fails
];

export async function runDemo(app: Container, url: string): Promise<void> {
  console.log(`Sending ${ORDERS.length} orders at once. Each gets a scope of its own.\n`);
  const replies = await Promise.all(
    ORDERS.map(async ({ user, query }) => {
      const response = await fetch(`${url}/orders?${query}`, { method: 'POST', headers: { 'x-user': user } });
      return `  ${user.padEnd(6)}${response.status} ${await response.text()}`;
    }),
  );
  console.log(`Replies\n${replies.join('\n')}\n`);

  const rows = await app.withScope(async (scope) => {
    const { database } = await scope.resolveAsync(Transaction);
    return database.all('SELECT user, item FROM orders ORDER BY user, rowid');
  });
  console.log('Rows in the database');
  for (const { user } of ORDERS) {
    const items = rows.filter((row) => row.user === user).map((row) => row.item);
    console.log(`  ${user.padEnd(6)}${items.join(', ') || '(none)'}`);
  }
}
