import { createApp } from './app';
import { ImportRequest, UploadText } from './import-request';
import { Runner } from './runner';

async function main(): Promise<void> {
  await using app = createApp();
  await app.start();
  const runner = app.resolve(Runner);

  console.log("Three jobs at once. A tenant's database closes when its last job ends.");
  await Promise.all([
    runner.run({ tenant: 'bakery', name: 'restock', products: ['rye'] }),
    runner.run({ tenant: 'bakery', name: 'catalogue', products: ['bagel', 'brioche', 'scone'] }),
    runner.run({ tenant: 'florist', name: 'restock', products: ['tulip', 'iris'] }),
  ]);

  console.log('\nA job that outlives its request. A lease keeps the upload until the job is done with it.');
  await app.withScope((request) => {
    const reply = request.supply(UploadText, 'bun\npretzel').resolve(ImportRequest).handle('bakery');
    console.log(`  request: replied ${reply}`);
  });
}

void main();
