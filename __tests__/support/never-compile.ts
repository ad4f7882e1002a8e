import { compilation } from '../../src/engine/compile';

compilation.afterCalls = Infinity;
