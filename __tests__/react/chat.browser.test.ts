// Runs samples/chat in Chromium. Set SCREENSHOTS to a folder to keep a picture of each stage.
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { chromium, type Browser, type Page } from 'playwright-core';
import { findChromium } from '../support/chromium';
import { ROOT } from '../support/typescript';

const VITE = join(ROOT, 'node_modules/vite/bin/vite.js');
// Jest sets NODE_ENV to "test", which Vite would take over its own choice.
const { NODE_ENV: _, ...env } = process.env;
/** A copy, because the tests edit it. */
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tenure-chat-')));
const sample = join(folder, 'samples/chat');
const servers: ChildProcess[] = [];
let browser: Browser;
let page: Page;
let complaints: string[];

jest.setTimeout(120_000);

/** Starts Vite, and gives its address. */
function serve(command: 'dev' | 'preview'): Promise<string> {
  const server = spawn(process.execPath, [VITE, command, '--port', '0'], { cwd: sample, env });
  servers.push(server);
  let output = '';
  return new Promise((resolve, reject) => {
    server.stderr.on('data', (chunk) => (output += chunk));
    server.stdout.on('data', (chunk) => {
      const address = stripVTControlCharacters((output += chunk)).match(/http:\/\/127\.0\.0\.1:\d+\//);
      if (address) resolve(address[0]);
    });
    server.on('exit', () => reject(new Error(output)));
  });
}

function edit(file: string, before: string, after: string): void {
  const path = join(sample, 'src', file);
  const text = readFileSync(path, 'utf8');
  expect(text).toContain(before);
  writeFileSync(path, text.replace(before, after));
}

const pane = (index: number) => page.locator('section').nth(index);
const press = (name: string, within: Pick<Page, 'getByRole'> = page) => within.getByRole('button', { name }).click();

/** Waits for the elements to have these texts. */
async function expectTexts(selector: string, texts: string[]): Promise<void> {
  const read = ([selector, texts]: string[]) =>
    String([...document.querySelectorAll(selector)].map(({ textContent }) => textContent)) === texts;
  // After a timeout, the assertion gives the better message.
  await page.waitForFunction(read, [selector, String(texts)]).catch(() => {});
  expect(await page.locator(selector).allTextContents()).toEqual(texts);
}

const expectSockets = (...texts: string[]) => expectTexts('aside li', texts);
const expectPanesOn = (...ids: number[]) =>
  expectTexts(
    '.status',
    ids.map((id) => `On connection ${id}`),
  );

async function say(index: number, text: string): Promise<void> {
  await pane(index).getByLabel('Message').fill(text);
  await press('Send', pane(index));
}

async function picture(name: string): Promise<void> {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

beforeAll(async () => {
  for (const path of ['src', 'tsconfig.json', 'samples/tsconfig.json', 'samples/chat'])
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  // Vite keeps its cache beside the nearest package.json.
  writeFileSync(join(sample, 'package.json'), '{}');
  browser = await chromium.launch({ executablePath: findChromium() });
});

beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 1040, height: 440 } });
  complaints = [];
  page.on('pageerror', (error) => complaints.push(String(error)));
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()));
});

afterEach(async () => {
  await page.close();
  for (const server of servers.splice(0)) if (server.kill()) await once(server, 'exit');
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

test.each(['production', 'development'])('in %s, panes share a connection that closes with the last', async (mode) => {
  if (mode === 'production') await promisify(execFile)(process.execPath, [VITE, 'build'], { cwd: sample, env });
  await page.goto(await serve(mode === 'production' ? 'preview' : 'dev'));
  await expectPanesOn(1, 1);
  await say(0, 'hello');
  await expectTexts('section li', ['ada: hello', 'ada: hello']);

  await press('Add a pane');
  await pane(2).getByLabel('Room').selectOption('garden');
  await expectPanesOn(1, 1, 2);
  await expectSockets('lobby: open', 'garden: open');
  await picture(`${mode}-shared`);

  await press('Close', pane(0));
  await say(0, 'still here');
  await expectTexts('section li', ['ada: hello', 'ada: still here']);
  await expectSockets('lobby: open', 'garden: open');
  expect(complaints).toEqual([]);

  await pane(0).getByLabel('Room').selectOption('flaky');
  // The class has its name in the minified build too.
  await expectTexts('[role=alert] p', ['Building Connection failed: the server is busy']);
  await expectSockets('lobby: closed', 'garden: open');
  await picture(`${mode}-failed`);
  await press('Try again');
  await expectPanesOn(3, 2);

  await press('Close', pane(0));
  await press('Close', pane(0));
  await expectSockets('lobby: closed', 'garden: closed', 'flaky: closed');
  expect(complaints).toEqual([expect.stringContaining('the server is busy')]);
});

test('hot reloads of a component, a service and the wiring keep the page, and close what they replace', async () => {
  await page.goto(await serve('dev'));
  await expectPanesOn(1, 1);
  const unsent = pane(1).getByLabel('Message');
  await unsent.fill('not sent yet');

  edit('Room.tsx', '>Send<', '>Send it<');
  await expectTexts('form button', ['Send it', 'Send it']);
  edit('Pane.tsx', '>Close<', '>Leave<');
  await expectTexts('nav button', ['Leave', 'Leave']);
  edit('App.tsx', 'Tenure chat', 'Edited chat');
  await expectTexts('h1', ['Edited chat']);
  await say(0, 'one');
  await expectSockets('lobby: open');

  edit('seat.ts', '}: ${text}', '} says ${text}');
  await expectPanesOn(2, 2);
  await expectSockets('lobby: closed', 'lobby: open');
  await say(0, 'two');

  edit('connection.ts', 'this.id, text', 'this.id, `${text}!`');
  await expectPanesOn(3, 3);
  await say(0, 'three');

  edit('wiring.ts', 'room), user)', 'room), user.toUpperCase())');
  await expectPanesOn(4, 4);
  await say(0, 'four');

  await expectTexts('section:last-child li', ['ada: one', 'ada says two', 'ada says three!', 'ADA says four!']);
  await expectSockets('lobby: closed', 'lobby: closed', 'lobby: closed', 'lobby: open');
  expect([await unsent.inputValue(), complaints]).toEqual(['not sent yet', []]);
  await picture('development-reloaded');
});
