import { createReadStream, statSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import compress from 'koa-compress';
import { requestScope } from 'tenure-di/koa';
import { asEvent, chunkMaker, fileName, generate, statusOf, webStream, wholeText, writeChunks } from './bodies.mjs';
import { HANDLER_HEADERS } from './constants.mjs';
import { host, listen, serverFor, trialOfRequest } from './host.mjs';
import { adapterArguments, describe, pause } from './trial.mjs';

const { default: Koa } = await import(process.argv[2]);

const find = (ctx) => trialOfRequest(ctx.req);

/** The usual event stream in Koa: a writer that outlives the handler, and stops once its stream is destroyed. */
function events(trial, ctx) {
  ctx.type = 'text/event-stream';
  const stream = new PassThrough();
  if (trial.method === 'HEAD') return stream;
  const next = chunkMaker(trial, async (wait = pause) => {
    await wait();
    if (!stream.destroyed) trial.use('the event writer');
  });
  const write = (chunk) => stream.write(asEvent(chunk));
  writeChunks(trial, write, () => stream.destroyed, next).then(
    () => stream.end(),
    (error) => stream.destroy(error),
  );
  return stream;
}

const BODIES = {
  whole: wholeText,
  large: wholeText,
  file(trial, ctx) {
    ctx.length = statSync(fileName(trial)).size;
    return createReadStream(fileName(trial));
  },
  'node-stream': (trial) => Readable.from(generate(trial), { objectMode: false }),
  'web-stream': webStream,
  'event-stream': events,
};

async function handle(ctx) {
  const trial = find(ctx);
  if (trial.method === 'POST' && trial.leaves === 'never') await text(ctx.req);
  await trial.begin();
  ctx.status = statusOf(trial);
  ctx.set(HANDLER_HEADERS);
  ctx.type = 'text/plain';
  if (trial.body !== 'none') ctx.body = BODIES[trial.body](trial, ctx);
  // Koa 2 and koa-compress leave the client waiting for ever when a stream fails.
  if (process.argv[2] === 'koa2' || trial.compression !== 'plain')
    ctx.body?.on?.('error', (error) => error.trial && ctx.res.destroy(error));
  if (trial.fault !== 'after-reply') return;
  await trial.work('the handler, after its reply');
  throw trial.error();
}

await host(['h1', 'h2'], (options) => {
  const app = new Koa().on('error', (error, ctx) => ctx && find(ctx).tell('error handler', describe(error)));
  const gzip = () => app.use(compress({ gzip: { level: 0 } }));
  if (options.compression === 'gzip-before') gzip();
  if (options.mode === 'bare') app.use((ctx, next) => find(ctx).setUp().then(next));
  else app.use(requestScope(...adapterArguments(options, find)));
  if (options.compression === 'gzip-after') gzip();
  return listen(serverFor(options, app.use(handle).callback()));
});
