import { compilation } from '../../src/engine/compile';

compilation.afterCalls = 0;
