// For show only: it asks the container who owns what, and watches the disposals. The service works without it.
import type { NextFunction, Request, Response } from 'express';
import type { Key, Scope } from 'tenure-di';
import { Connection, Pool, Transaction } from './database';
import { OrderStore, User } from './order-store';

type NamedKey = Exclude<Key, string | symbol>;

/** Prints its report last thing before `scope` closes. For that, call it before the scope builds anything. */
export function keepJournal(scope: Scope, title: string) {
  const byOwner = new Map<string, string[]>();
  const disposed: string[] = [];

  scope.defer(({ status }) => {
    const rows = [...byOwner].map(([owner, names]) => [owner, names.join(', ')]);
    rows.push(['outcome', status]);
    if (disposed.length > 0) rows.push(['disposed', disposed.join(', then ')]);
    console.log(`${title}\n${rows.map(([label, text]) => `  ${label.padEnd(20)}${text}\n`).join('')}`);
  });

  return {
    note(...keys: NamedKey[]): void {
      for (const key of keys) {
        const instance = scope.resolve(key);
        const owner = scope.ownerOf(instance);
        const label = owner ? `the ${owner.name ?? 'container'} owns` : 'borrowed';
        byOwner.set(label, [...(byOwner.get(label) ?? []), key.name]);
        if (owner === scope) scope.observe(instance).onExpire(() => disposed.push(key.name));
      }
    },
  };
}

/** Middleware that keeps a journal of the request's scope. */
export async function journalRequest({ scope, method, url }: Request, _res: Response, next: NextFunction) {
  const journal = keepJournal(scope, `${scope.resolve(User)}: ${method} ${url}`);
  await scope.resolveAsync(OrderStore);
  journal.note(User, Pool, Connection, Transaction, OrderStore);
  next();
}
