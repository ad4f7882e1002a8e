import type { Context } from 'hono';
import { isRefusingStatus } from '../node-reply/refusal';
import type { Layer } from '../request/layer';
import { isResponse } from '../web-reply/body';
import { responseOf, statusOf } from './head';
import type { Responses } from './responses';
import type { Transport } from './transport';

/** Runs `setup`, and tells whether it has answered the request. If so, that answer is the context's response. */
export async function setUpOrRefuse(
  layer: Layer,
  context: Context,
  responses: Responses,
  transport: Transport,
): Promise<boolean> {
  const status = statusOf(context);
  const earlier = responseOf(context);
  const rawRefusal = transport.watchSetup?.();
  responses.lastMade = undefined;
  const result = await layer.setUp();

  const raw = rawRefusal?.();
  if (!raw && !isResponse(result) && responseOf(context) !== earlier) return true;
  const made = responses.lastMade as Responses['lastMade'];
  let refusal = raw ?? (isResponse(result) ? result : await made);
  if (!refusal && statusOf(context) !== status && isRefusingStatus(statusOf(context))) refusal = context.body(null);
  if (!refusal) return false;
  responses.note(refusal);
  if (responseOf(context) !== refusal) context.res = refusal;
  return true;
}
