// Import this before React DOM, which looks for a page as it loads.
import { installDom } from '../support/dom';

installDom();
// In development, React 18 rethrows each error of a render inside an event, which jsdom would print.
window.addEventListener('error', (event) => event.preventDefault());
// React's scheduler keeps the clock that it finds as it loads, and the tests have to be able to move that one.
const realNow = performance.now.bind(performance);
const realPerformance = performance;
realPerformance.now = () => (performance === realPerformance ? realNow() : performance.now());
