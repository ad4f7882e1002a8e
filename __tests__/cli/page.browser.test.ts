// Set SCREENSHOT=docs/graph.png to take the picture in the docs again.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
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

const group = (name: string) => page.locator('.group').filter({ has: page.getByText(name, { exact: true }) });
const box = (name: string) => page.locator('.box').filter({ has: page.getByText(name, { exact: true }) });
const names = async (selector: string) => (await page.locator(`${selector} .name`).allTextContents()).sort();
/** Each box and closed module as it is painted. */
const painted = () =>
  page.evaluate(() =>
    [...document.querySelectorAll('.box, .closed')].map((element: any) => {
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
const outOfSight = async () =>
  (await painted()).filter(({ left, right, top, bottom }) => left < 220 || right > 1180 || top < 40 || bottom > 720);

async function expectLegible(): Promise<void> {
  const boxes = await painted();
  expect(boxes.filter(({ fontSize, textFits }) => fontSize < 10 || !textFits)).toEqual([]);
  const overlaps = boxes.filter((a) =>
    boxes.some((b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
  );
  expect(overlaps).toEqual([]);
}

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
  await page.fill('#search', 'reports');
  expect(await names('#services')).toEqual(['Formatter', 'ReportCache']);
  await page.fill('#search', 'shop.ts');
  expect(await names('#services')).toHaveLength(15);
  await page.fill('#search', '(nothing');
  await page.keyboard.press('Enter');
  expect(await lit()).toEqual([]);
  await page.keyboard.press('Escape');
  expect(await lit()).toHaveLength(16);
});

describe('with 200 services in no module', () => {
  beforeEach(() => open('large'));

  test('names are legible, fit their boxes, and never overlap', async () => {
    expect(await painted()).toHaveLength(200);
    await expectLegible();
    expect(await page.locator('#viewport').evaluate(({ scrollLeft }: any) => scrollLeft)).toBe(0);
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

test('a small graph opens with its modules open, and each can be closed', async () => {
  await open('shop');
  expect(await names('.group.open')).toEqual(['platform', 'reports', 'sales']);
  await group('reports').locator('.title').click();
  expect(await names('.group.closed.faulty')).toEqual(['reports']);
  expect(await names('.box')).toHaveLength(14);
  expect(await page.locator('.arrow.faulty').count()).toBe(2);
});

describe('with 300 services in modules', () => {
  beforeEach(() => open('modular'));

  test('it opens on its modules, all in sight and legible, as they are after "Fit"', async () => {
    expect([(await names('.closed')).length, await names('.box')]).toEqual([15, []]);
    expect(await names('.closed.faulty')).toEqual(['platform', 'search']);
    expect(await outOfSight()).toEqual([]);
    await page.click('#fit');
    await expectLegible();
  });

  test('a click opens a module, with the file and line of each service, and its title closes it', async () => {
    await group('orders').click();
    const shownNames = await names('.box');
    expect(shownNames).toHaveLength(20);
    expect((await outOfSight()).filter(({ name }) => shownNames.includes(name))).toEqual([]);
    await expectLegible();
    expect(await names('#details .dependencies')).toEqual(['basket', 'payments', 'platform', 'shipping']);

    const source = readFileSync(join(__dirname, 'fixtures/modular.ts'), 'utf8').split('\n');
    const line = source.findIndex((text) => text.includes('.scoped(`${own}Service`')) + 1;
    expect(await box('OrdersService').locator('.caption').textContent()).toBe(`modular.ts:${line}`);
    await box('OrdersService').click();
    expect(await page.textContent('#details .source')).toBe(`__tests__/cli/fixtures/modular.ts:${line}`);
    expect(await names('.closed.dependent')).toEqual(['reports', 'returns', 'support']);
    expect(await page.locator('#above .arrow:visible').count()).toBe(6);

    await group('orders').locator('.title').click();
    expect(await names('.box')).toEqual([]);
  });

  test('a search or a problem leads into a closed module', async () => {
    await page.fill('#search', 'MailJob');
    expect(await lit()).toEqual(['mail']);
    await page.keyboard.press('Enter');
    expect(await names('.box.selected')).toEqual(['MailJob']);
    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'CAPTIVE_DEPENDENCY' }).click();
    expect(await names('.box.selected')).toEqual(['SearchAuditCache']);
    expect((await outOfSight()).map(({ name }) => name)).not.toContain('SearchAuditCache');
  });

  test('with all open, "Fit" shows the names of the modules large', async () => {
    await page.click('#open-all');
    expect(await names('.box')).toHaveLength(300);
    await expectLegible();
    await page.click('#fit');
    const heights = await page
      .locator('#banners text')
      .evaluateAll((all) => all.map((text: any) => text.getBoundingClientRect().height));
    expect(heights.filter((height) => height > 12)).toHaveLength(15);
    await page.click('#close-all');
    expect(await names('.box')).toEqual([]);
  });
});

test('a chain of modules that is too long for the page is put in rows', async () => {
  await open(
    'chain',
    `for (let m = 0; m < 30; m++) app.use({ ['part' + m]() {
      for (let i = m * 10; i < m * 10 + 10; i++) app.singleton('S' + i, { deps: i ? ['S' + (i - 1)] : [], useFactory() {} });
    } }['part' + m]);`,
  );
  expect(await names('.closed')).toHaveLength(30);
  expect(await outOfSight()).toEqual([]);
  await expectLegible();
  await group('part7').hover();
  expect([await names('.pointed-from'), await names('.pointed-to')]).toEqual([['part6'], ['part8']]);
});

test('a large graph with no modules is grouped by file', async () => {
  const values = (prefix: string) => `for (let i = 0; i < 25; i++) app.value('${prefix}' + i, i);`;
  writeFileSync(join(folder, 'other.cjs'), `module.exports = (app) => { ${values('B')} };`);
  await open('files', `${values('A')} require('./other.cjs')(app);`);
  expect((await names('.closed')).map((name) => basename(name))).toEqual(
    expect.arrayContaining(['files.cjs', 'other.cjs']),
  );
  expect(await names('.box')).toEqual([]);
});

test('awkward names stay text in the graph, the lists and the problems', async () => {
  await open(
    'names&amp;',
    `for (const name of ${JSON.stringify(AWKWARD_NAMES)})
      app.use({ [name]: () => app.transient(name, { deps: [name], useFactory() {} }) }[name]);`,
  );
  expect(await names('#services')).toEqual(AWKWARD_NAMES.map(shown).sort());
  const tooltips = await page.locator('.box title').allTextContents();
  expect(tooltips.map((text) => text.split('\n'))).toEqual(
    AWKWARD_NAMES.map((name) => [shown(name), 'transient', expect.stringMatching(/\/names&amp;\.cjs:\d$/)]),
  );
  expect(await names('#groups')).toEqual(AWKWARD_NAMES.map(shown).sort());
  expect(await page.locator('.group title').allTextContents()).toEqual(
    AWKWARD_NAMES.map((name) => `${shown(name)}\n1 key`),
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
