// npm start              sends a few orders, shows what happened, and exits
// npm start -- --serve   stays up until Ctrl-C
import { parseArgs } from 'node:util';
import { TempFolder } from '../temp-folder';
import { createApp } from './app';
import { Pool } from './database';
import { runDemo } from './demo';
import { keepJournal } from './journal';
import { Server } from './server';

async function main(): Promise<void> {
  const { serve } = parseArgs({ options: { serve: { type: 'boolean' } } }).values;
  await using app = createApp(serve ? Number(process.env.PORT ?? 3000) : 0);
  const journal = keepJournal(app, '\nShutdown');

  await app.start();
  journal.note(TempFolder, Pool, Server);
  const { url } = app.resolve(Server);

  if (serve) await serveUntilSignal(url);
  else await runDemo(app, url);

  await app.dispose({ grace: 5000, timeout: 5000, outcome: { status: 'succeeded' } });
}

function serveUntilSignal(url: string): Promise<unknown> {
  const signalled = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  console.log(`Listening on ${url} until Ctrl-C. Try:

  curl -H 'x-user: ada' -X POST '${url}/orders?item=tea&item=scones'
  curl -H 'x-user: ada' -X POST '${url}/orders?item=tea&item=samovar'
  curl -H 'x-user: ada' -X POST '${url}/orders?item=tea&item=cake'
  curl -H 'x-user: ada' '${url}/orders'
`);
  return signalled;
}

main().catch((error: unknown) => {
  console.error(String(error));
  process.exitCode = 1;
});
