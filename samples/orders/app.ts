// The whole wiring of the order service. Start reading here.
import { Container, Scope, ScopeSignal } from 'tenure-di';
import { TempFolder } from '../temp-folder';
import { Connection, Pool, Transaction } from './database';
import { ListOrders, PlaceOrder } from './handlers';
import { OrderStore, SCHEMA, User } from './order-store';
import { Payments } from './payments';
import { createRoutes } from './routes';
import { Server } from './server';

export function createApp(port: number): Container {
  return (
    new Container({ scopes: ['request'] })
      // One of each for the life of the service. start() opens the async ones.
      .singleton(TempFolder)
      .singleton(Payments)
      .singleton(Pool, {
        deps: [TempFolder],
        useAsyncFactory: (folder) => Pool.open(folder.file('orders.db'), { size: 2, schema: SCHEMA }),
      })
      .singleton(Server, {
        // Naming the pool makes the server start after it, and stop before it.
        deps: [Scope, Pool],
        useAsyncFactory: (app) => Server.listen(app, createRoutes(app), port),
      })

      // One of each for a request.
      .supplied(User)
      .scoped(Connection, { deps: [Pool], useAsyncFactory: (pool) => pool.take() })
      .scoped(Transaction, {
        deps: [Connection, ScopeSignal],
        useAsyncFactory: Transaction.begin,
        dispose: (transaction, { status }) => (status === 'succeeded' ? transaction.commit() : transaction.rollBack()),
      })
      .scoped(OrderStore, { deps: [Transaction, User] })

      // A new one each time.
      .transient(PlaceOrder, { deps: [OrderStore, Payments] })
      .transient(ListOrders, { deps: [OrderStore] })
  );
}
