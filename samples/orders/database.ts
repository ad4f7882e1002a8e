// Nothing here knows of the container.
import { writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Database } from 'node-sqlite3-wasm';

export class Pool {
  private readonly waiting: ((database: Database) => void)[] = [];

  private constructor(private readonly idle: Database[]) {}

  static async open(file: string, { size, schema }: { size: number; schema: string }): Promise<Pool> {
    await writeFile(file, '', { flag: 'a' });
    const databases = Array.from({ length: size }, () => new Database(file, { fileMustExist: true }));
    for (const database of databases) database.exec('PRAGMA foreign_keys = ON');
    databases[0].exec(schema);
    return new Pool(databases);
  }

  /** Waits its turn if every connection is out. */
  async take(): Promise<Connection> {
    const database = this.idle.pop() ?? (await new Promise<Database>((resolve) => this.waiting.push(resolve)));
    return new Connection(database, () => this.putBack(database));
  }

  /** Every connection is back by now: requests close before the container disposes its singletons. */
  dispose(): void {
    for (const database of this.idle) database.close();
  }

  private putBack(database: Database): void {
    const next = this.waiting.shift();
    if (next) next(database);
    else this.idle.push(database);
  }
}

/** A loan from the pool. Disposing it gives it back. */
export class Connection {
  constructor(
    readonly database: Database,
    readonly dispose: () => void,
  ) {}
}

export class Transaction {
  private constructor(readonly database: Database) {}

  /** SQLite runs one write transaction at a time, so this waits for the lock until `signal` aborts. */
  static async begin({ database }: Connection, signal: AbortSignal): Promise<Transaction> {
    for (;;) {
      try {
        database.exec('BEGIN IMMEDIATE');
        return new Transaction(database);
      } catch (error) {
        if ((error as Error).message !== 'database is locked') throw error;
        await sleep(5, undefined, { signal });
      }
    }
  }

  commit(): void {
    try {
      this.database.exec('COMMIT');
    } finally {
      // A commit that fails can leave the transaction open, and the connection is about to be lent again.
      this.rollBack();
    }
  }

  rollBack(): void {
    if (this.database.inTransaction) this.database.exec('ROLLBACK');
  }
}

/** The driver's errors have no code, so the message is all there is to go by. */
export function isConstraintError(error: unknown): error is Error {
  return error instanceof Error && error.message.includes('constraint failed');
}
