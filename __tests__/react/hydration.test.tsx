import { complaints, DRAFT_MS, MODES, pass, settle, visibleText } from './harness';
import { PassThrough } from 'node:stream';
import { hydrateRoot } from 'react-dom/client';
import { assertNoLeaks } from 'tenure-di/testing';
import { gate } from '../support/helpers';
import { createShop, rendered, shelves, Shop } from './fixtures/shop';

/** Renders the page with a React and a Tenure of its own, which see no document. */
async function renderOnServer(isAsync: boolean): Promise<string> {
  const { document } = globalThis;
  Reflect.deleteProperty(globalThis, 'document');
  try {
    let html = '';
    await jest.isolateModulesAsync(async () => {
      const { createElement } = await import('react');
      const { renderToPipeableStream, renderToString } = await import('react-dom/server');
      const page = await import('./fixtures/shop');
      await page.createShop().container.withScope(async (request) => {
        const parent = request.supply(page.UserId, 'ada');
        if (!isAsync) return (html = renderToString(createElement(page.Shop, { parent })));
        const output = new PassThrough();
        const element = createElement(page.Shop, { parent }, page.shelves);
        const stream = renderToPipeableStream(element, { onAllReady: () => stream.pipe(output) });
        return (html = (await output.toArray()).join(''));
      });
    });
    return html;
  } finally {
    globalThis.document = document;
  }
}

describe.each(MODES)('$mode', ({ Mode }) => {
  test.each([false, true])("hydrates the server's own elements (with async keys: %s)", async (isAsync) => {
    const element = document.body.appendChild(document.createElement('div'));
    element.innerHTML = await renderOnServer(isAsync);
    const buttons = [...element.querySelectorAll('button')];
    const texts = ['hello ada', ...(isAsync ? ['tea for ada', 'jam for ada', 'offer', 'offer'] : [])];
    const stock = gate();
    const { container, parts } = createShop(() => stock.promise);
    rendered.clear();

    const page = (
      <Mode>
        <Shop parent={container} user="ada">
          {isAsync ? shelves : undefined}
        </Shop>
      </Mode>
    );
    const root = hydrateRoot(element, page, { onRecoverableError: (error) => complaints.push(String(error)) });
    await pass(2 * DRAFT_MS);
    expect(visibleText(element)).toBe(texts.map((text) => `[${text}]`).join(''));
    stock.open();
    await settle();
    for (const button of buttons) button.click();
    await pass(2 * DRAFT_MS);

    expect(buttons.map((button) => button.isConnected && button.textContent)).toEqual(
      texts.map((text) => `[${text}!]`),
    );
    expect(parts.map(({ text }) => text).sort()).toEqual(texts.sort());
    expect(rendered.size).toBe(texts.length);
    root.unmount();
    await settle();
    assertNoLeaks(container);
    expect(parts.filter(({ disposals }) => disposals !== 1)).toEqual([]);
  });
});
