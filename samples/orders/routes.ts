import express, { type ErrorRequestHandler, type Express, type Request } from 'express';
import { TenureError, type Scope } from 'tenure-di';
import { requestScope } from 'tenure-di/express';
import { isConstraintError } from './database';
import { ListOrders, PlaceOrder } from './handlers';
import { journalRequest } from './journal';
import { User } from './order-store';
import { Refusal } from './refusal';

export function createRoutes(container: Scope): Express {
  const app = express();

  // With `commit`, a good reply waits until its scope has closed: a client that reads 200 has its order saved.
  app.use(requestScope(container, { name: 'request', commit: true, setup: identify }));

  app.post('/orders', journalRequest, async (req, res) => {
    const placeOrder = await req.scope.resolveAsync(PlaceOrder);
    res.json(await placeOrder.handle(itemsOf(req)));
  });
  app.get('/orders', journalRequest, async (req, res) => {
    const listOrders = await req.scope.resolveAsync(ListOrders);
    res.json(listOrders.handle());
  });
  app.use(() => {
    throw new Refusal(404, 'try POST /orders or GET /orders');
  });

  app.use(answerError);
  return app;
}

function identify(scope: Scope, req: Request): void {
  const user = req.get('x-user');
  if (!user) throw new Refusal(401, 'say who you are in an x-user header');
  scope.supply(User, user);
}

function itemsOf(req: Request): string[] {
  return [req.query.item ?? []].flat().map(String);
}

const answerError: ErrorRequestHandler = (error: unknown, _req, res, _next) => {
  const [status, message] = explain(error);
  res.status(status).json({ error: message });
};

function explain(error: unknown): [status: number, message: string] {
  if (error instanceof Refusal) return [error.status, error.message];
  if (error instanceof TenureError && error.code === 'SCOPE_DISPOSED') return [503, 'shutting down'];
  if (error instanceof TenureError && error.code === 'DISPOSAL_FAILED') {
    // The commit failed, and the handler's reply was dropped. This is what the database threw.
    const databaseError = error.errors?.[0];
    if (isConstraintError(databaseError)) return [409, `not saved: ${databaseError.message}`];
  }
  console.error(error);
  return [500, 'something went wrong'];
}
