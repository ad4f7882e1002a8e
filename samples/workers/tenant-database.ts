import { Database } from 'node-sqlite3-wasm';
import { token } from 'tenure-di';
import type { TempFolder } from '../temp-folder';

export const Tenant = token<string>('Tenant');

/** One SQLite file for each tenant. */
export class TenantDatabase {
  private readonly database: Database;

  constructor(
    private readonly tenant: string,
    folder: TempFolder,
  ) {
    this.database = new Database(folder.file(`${tenant}.db`));
    this.database.exec('CREATE TABLE IF NOT EXISTS products (name TEXT NOT NULL)');
    console.log(`  ${tenant}: database opened with ${this.count()} rows`);
  }

  add(product: string): void {
    this.database.run('INSERT INTO products VALUES (?)', product);
  }

  dispose(): void {
    console.log(`  ${this.tenant}: database closed with ${this.count()} rows`);
    this.database.close();
  }

  private count(): number {
    return Number(this.database.get('SELECT count(*) AS count FROM products')!.count);
  }
}
