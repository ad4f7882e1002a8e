// Set SCREENSHOT=docs/graph.png to take the picture in the docs again.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { AWKWARD_NAMES, shown } from '../inspect/names';
import { findChromium } from '../support/chromium';
import { ROOT } from '../support/typescript';

declare const document: any, getComputedStyle: any;

const RED = 'rgb(220, 38, 38)';
const folder = mkdtempSync(join(tmpdir(), 'tenure-page-'));
let browser: Browser;
let page: Page;
let complaints: string[];

/** Opens the page that the command draws for a fixture, or for the given statements on `app`. */
async function open(name: string, statements?: string): Promise<void> {
  const module = statements === undefined ? join(__dirname, `fixtures/${name}.ts`) : join(folder, `${name}.cjs`);
  const output = join(folder, `${name}.html`);
  if (statements !== undefined) {
    const core = JSON.stringify(join(ROOT, 'src/index.ts'));
    writeFileSync(module, `const app = (module.exports = new (require(${core}).Container)()); ${statements}`);
  }
  const tsx = [require.resolve('tsx/cli'), '--tsconfig', '__tests__/tsconfig.json'];
  if (!existsSync(output))
    execFileSync(process.execPath, [...tsx, 'src/cli/main.ts', 'graph', module, '-o', output], {
      cwd: ROOT,
      stdio: 'pipe',
    });
  await page.goto(pathToFileURL(output).href);
}

const box = (name: string) => page.locator('.box').filter({ has: page.getByText(name, { exact: true }) });
const names = async (selector: string) => (await page.locator(`${selector} .name`).allTextContents()).sort();
/** Each box as it is painted. */
const painted = () =>
  page.evaluate(() =>
    [...document.querySelectorAll('.box')].map((element: any) => {
      const [rect, text] = [element.querySelector('rect'), element.querySelector('.name')];
      const { fill, stroke } = getComputedStyle(rect);
      return {
        name: text.textContent as string,
        fill,
        stroke,
        isLit: getComputedStyle(element).opacity === '1',
        fontSize: parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a,
        textFits: text.getBBox().width < rect.getBBox().width,
        ...(rect.getBoundingClientRect().toJSON() as Record<'left' | 'right' | 'top' | 'bottom', number>),
      };
    }),
  );
const lit = async () => (await painted()).flatMap(({ name, isLit }) => (isLit ? name : [])).sort();

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
});

beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 1440, height: 720 }, offline: true });
  complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
  page.on('request', (request) => request.isNavigationRequest() || complaints.push(request.url()));
});

afterEach(async () => {
  await page.close();
  expect(complaints).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

test('each lifetime has its colour, and problems are red', async () => {
  await open('shop');
  const boxes = await painted();
  const fillOf = (wanted: string) => boxes.find(({ name }) => name === wanted)!.fill;
  expect(new Set(['Pool', 'Orders', 'Checkout', 'UserId', 'Config', 'SmtpClient'].map(fillOf)).size).toBe(6);
  expect(fillOf('Pool')).toBe(fillOf('Logger'));
  const red = boxes.filter(({ stroke }) => stroke === RED).map(({ name }) => name);
  expect(red.sort()).toEqual(['Formatter', 'ReportCache', 'Session', 'SmtpClient']);
  const strokes = await page
    .locator('.arrow path')
    .evaluateAll((all) => all.map((path) => getComputedStyle(path).stroke));
  expect(strokes.filter((stroke) => stroke === RED)).toHaveLength(3);
  if (process.env.SCREENSHOT) {
    await box('Checkout').click();
    await page.screenshot({ path: process.env.SCREENSHOT });
  }
  await page.getByRole('button', { name: 'CAPTIVE_DEPENDENCY' }).click();
  expect(await page.innerText('#details')).toContain('Make ReportCache scoped');
});

test('a click lights up dependencies and dependents, and a click beside clears it', async () => {
  await open('shop');
  await box('Transaction').click();
  expect(await names('.box.dependency')).toEqual(['Config', 'Pool']);
  expect(await names('.box.dependent')).toEqual(['Checkout', 'Orders', 'Restocker', 'Stock']);
  expect(await names('#details .dependents')).toEqual(await names('.box.dependent'));
  expect(await lit()).toEqual(['Checkout', 'Config', 'Orders', 'Pool', 'Restocker', 'Stock', 'Transaction']);
  await page.click('#viewport', { position: { x: 5, y: 5 } });
  expect(await lit()).toHaveLength(16);
});

test('search finds names and lifetimes, from the keyboard alone', async () => {
  await open('shop');
  await page.keyboard.type('/ST');
  expect(await lit()).toEqual(['Restocker', 'Stock']);
  await page.keyboard.press('Enter');
  expect(await names('.box.selected')).toEqual(['Restocker']);
  await page.fill('#search', 'supplied');
  expect(await names('#services')).toEqual(['UserId']);
  await page.fill('#search', '(nothing');
  await page.keyboard.press('Enter');
  expect(await lit()).toEqual([]);
  await page.keyboard.press('Escape');
  expect(await lit()).toHaveLength(16);
});

describe('with 200 services', () => {
  beforeEach(() => open('large'));

  test('names are legible, fit their boxes, and never overlap', async () => {
    const boxes = await painted();
    expect(boxes).toHaveLength(200);
    expect(boxes.filter(({ fontSize, textFits }) => fontSize < 10 || !textFits)).toEqual([]);
    const overlaps = boxes.filter((a) =>
      boxes.some((b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
    );
    expect(overlaps).toEqual([]);
  });

  test("a hub's arrows show when it is selected", async () => {
    const before = await page.locator('.arrow:visible').count();
    await page.locator('#details').getByText('Transaction').click();
    expect((await page.locator('.arrow:visible').count()) - before).toBe(28);
  });

  test('"Only related" lays out the relatives of the selection alone', async () => {
    await page.fill('#search', 'OrderService');
    await page.keyboard.press('Enter');
    const relatives = await lit();
    await page.check('#related');
    expect(relatives).toHaveLength(12);
    expect(await names('.box')).toEqual(relatives);
    await page.uncheck('#related');
    expect(await names('.box')).toHaveLength(200);
  });

  test('it can be dragged, zoomed and fitted', async () => {
    const [before] = await painted();
    await page.mouse.move(700, 400);
    await page.mouse.down();
    await page.mouse.move(700, 300, { steps: 4 });
    await page.mouse.up();
    expect((await painted())[0].top).toBeCloseTo(before.top - 100, 0);
    await page.click('#zoom-in');
    expect((await painted())[0].fontSize).toBeCloseTo(before.fontSize * 1.25, 1);
    await page.click('#fit');
    expect((await painted()).filter(({ top, bottom }) => top < 0 || bottom > 720)).toEqual([]);
  });
});

test('awkward names stay text in the graph, the lists and the problems', async () => {
  await open(
    'names&amp;',
    `for (const name of ${JSON.stringify(AWKWARD_NAMES)}) app.transient(name, { deps: [name], useFactory() {} });`,
  );
  expect(await names('#services')).toEqual(AWKWARD_NAMES.map(shown).sort());
  expect(await page.locator('.box title').allTextContents()).toEqual(
    AWKWARD_NAMES.map((name) => `${shown(name)}\ntransient`),
  );
  for (const [i, name] of AWKWARD_NAMES.entries()) {
    await page.locator('#problems button').nth(i).click();
    expect(await page.textContent('#details h1')).toBe(shown(name));
    expect(await page.locator('script').count()).toBe(2);
  }
  expect(await page.title()).toBe('names&amp;.cjs: dependency graph');
});

test('an empty container has a page too', async () => {
  await open('empty', '');
  expect(await page.textContent('#summary')).toBe('no keys, no problems');
});
