import { resolve } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import compression from 'compression';
import { recordErrors, requestScope } from 'tenure-di/express';
import { asEvent, fileName, generate, statusOf, webStream, wholeText, writeChunks } from './bodies.mjs';
import { HANDLER_HEADERS } from './constants.mjs';
import { host, listen, serverFor, trialOfRequest } from './host.mjs';
import { adapterArguments, describe } from './trial.mjs';

const { default: express } = await import(process.argv[2]);

function pipe(source, res, next) {
  pipeline(source, res, (error) => error?.trial && next(error));
}

const SENDERS = {
  none: (_trial, res) => res.end(),
  whole: (trial, res) => res.send(wholeText(trial)),
  large: (trial, res) => res.send(wholeText(trial)),
  file: (trial, res) => res.sendFile(resolve(fileName(trial))),
  range: (trial, res) => res.sendFile(resolve(fileName(trial))),
  'node-stream': (trial, res, next) => pipe(Readable.from(generate(trial), { objectMode: false }), res, next),
  'web-stream': (trial, res, next) => pipe(Readable.fromWeb(webStream(trial)), res, next),
};

async function handle(req, res, next) {
  const trial = trialOfRequest(req);
  await trial.begin();
  res.status(statusOf(trial)).set(HANDLER_HEADERS);
  if (trial.body === 'event-stream') {
    res.type('text/event-stream');
    const write = (chunk) => {
      res.write(asEvent(chunk));
      res.flush?.();
    };
    await writeChunks(trial, write, () => res.destroyed);
    res.end();
  } else {
    SENDERS[trial.body](trial, res.type('text/plain'), next);
  }
  // Express does not show when a handler ends, so anything later than this would need a lease.
  if (trial.fault === 'after-reply') throw trial.error();
}

function onError(error, req, res, next) {
  const trial = trialOfRequest(req);
  trial.tell('error handler', describe(error));
  // The default handler would destroy the socket, and how much of a finished reply got out would be a race.
  if (trial.fault !== 'after-reply' || !res.headersSent) next(error);
}

await host(['h1'], (options) => {
  const app = express().set('env', 'production');
  const bare = options.mode === 'bare';
  if (options.compression === 'gzip-before') app.use(compression({ level: 0 }));
  if (bare) app.use((req, _res, next) => void trialOfRequest(req).setUp().then(next, next));
  else app.use(requestScope(...adapterArguments(options, trialOfRequest)));
  if (options.compression === 'gzip-after') app.use(compression({ level: 0 }));
  app.use(express.text());
  // Express 4 ignores a handler's promise.
  app.all('/', process.argv[2] === 'express4' ? (req, res, next) => void handle(req, res, next).catch(next) : handle);
  if (!bare) app.use(recordErrors());
  app.use(onError);
  return listen(serverFor(options, app));
});
