import type { Statement } from 'node-sqlite3-wasm';
import { token } from 'tenure-di';
import type { Transaction } from './database';

/** The name of whoever made the request. */
export const User = token<string>('User');

export const SCHEMA = `
  CREATE TABLE products (name TEXT PRIMARY KEY);
  INSERT INTO products VALUES ('tea'), ('scones'), ('teapot'), ('samovar');
  CREATE TABLE orders (
    user TEXT NOT NULL,
    item TEXT NOT NULL REFERENCES products DEFERRABLE INITIALLY DEFERRED -- checked by COMMIT, not by INSERT
  )`;

/** One user's orders, as one transaction sees them. */
export class OrderStore {
  private readonly insert: Statement;

  constructor(
    private readonly transaction: Transaction,
    private readonly user: string,
  ) {
    this.insert = transaction.database.prepare('INSERT INTO orders VALUES (?, ?)');
  }

  add(item: string): void {
    this.insert.run([this.user, item]);
  }

  items(): string[] {
    const rows = this.transaction.database.all('SELECT item FROM orders WHERE user = ? ORDER BY rowid', this.user);
    return rows.map((row) => String(row.item));
  }

  dispose(): void {
    this.insert.finalize();
  }
}
