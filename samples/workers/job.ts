import { setImmediate as nextTurn } from 'node:timers/promises';
import { token, type Owned } from 'tenure-di';
import type { TenantDatabase } from './tenant-database';

export interface Payload {
  readonly tenant: string;
  readonly name: string;
  readonly products: Iterable<string>;
}
export const Payload = token<Payload>('Payload');

/** Adds products to a tenant's database. */
export class Job {
  constructor(
    private readonly payload: Payload,
    private readonly databaseOf: (tenant: string) => Owned<TenantDatabase>,
  ) {}

  async run(): Promise<void> {
    const { tenant, name, products } = this.payload;
    // This handle belongs to the job's private scope, so it ends with the job, however the job ends.
    const database = this.databaseOf(tenant).value;
    console.log(`  ${tenant}: ${name} started`);
    await nextTurn();
    for (const product of products) {
      database.add(product);
      await nextTurn(); // lets other jobs run
    }
    console.log(`  ${tenant}: ${name} finished`);
  }
}
