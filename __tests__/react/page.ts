// Import this before React DOM, which looks for a page as it loads.
import { installDom } from '../support/dom';

installDom();
// In development, React 18 rethrows each error of a render inside an event, which jsdom would print.
window.addEventListener('error', (event) => event.preventDefault());
// React keeps the clock and the timers that it finds as it loads.
jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'queueMicrotask'] });
