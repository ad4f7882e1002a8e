// One sample of a scenario that begins with a new process. It prints nanoseconds.
import { entrants } from './entrants.mjs';
import { scenarios } from './scenarios.mjs';

const [scenarioName, entrantName] = process.argv.slice(2);
console.log(String(await scenarios[scenarioName].once(entrants[entrantName].load)));
