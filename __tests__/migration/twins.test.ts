// Each fixture is the same small shop, written for another container (`before`) and for Tenure (`after`).
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/typescript';
import { load } from './load';

interface Shop {
  readonly lines: string[];
  buy(user: string): Promise<void>;
  stop(): Promise<void>;
}

const FIXTURES = join(__dirname, 'fixtures');
const SHOPS = ['tsyringe', 'inversify', 'awilix'].flatMap((library) => [`${library}/before`, `${library}/after`]);

describe.each(SHOPS)('%s', (name) => {
  let shop: Shop;
  beforeEach(async () => {
    const exported = load(join(FIXTURES, `${name}.ts`));
    shop = exported.start ? await exported.start(join(FIXTURES, name)) : exported;
  });

  test("writes each user's purchase to one ledger, in the configured currency", async () => {
    await shop.buy('ada');
    await shop.buy('bob');
    expect(shop.lines).toEqual(['ada paid in EUR', 'bob paid in EUR']);
  });

  test('closes the ledger once, when it stops', async () => {
    await shop.buy('ada');
    await shop.stop();
    expect(shop.lines).toEqual(['ada paid in EUR', 'closed']);
  });
});

test('the migration page shows every file of the shops as it is', () => {
  const page = readFileSync(join(ROOT, 'docs/migrating.md'), 'utf8');
  const blocks = [...page.matchAll(/^```ts(?: legacy)?\n([^]*?)^```$/gm)].map((match) => match[1]);
  const files = readdirSync(FIXTURES, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ts'));
  expect(files).toHaveLength(8);
  expect(files.filter((file) => !blocks.includes(readFileSync(join(FIXTURES, file), 'utf8')))).toEqual([]);
});
