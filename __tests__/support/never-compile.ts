import { compilation } from '../../src/build/compiler';

compilation.afterCalls = Infinity;
