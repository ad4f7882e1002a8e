import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT, typeErrors } from '../support/typescript';

test.each(['express', 'fastify', 'hono', 'koa'])('tenure-di/%s loads no framework and no Node module', (name) => {
  const { metafile } = buildSync({
    entryPoints: [join(ROOT, `src/integrations/${name}.ts`)],
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    packages: 'external',
  });
  expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports)).toEqual([]);
});

test('the scope, and the arguments of setup and onError, are typed', () => {
  const source = (name: string, head: string, use: string, path: string, routes: string) => `${head}
    import { Container, token, type Scope } from 'tenure-di';
    import { requestScope } from 'tenure-di/${name}';
    const Count = token<number>('Count');
    type Exactly<T, U> = 0 extends 1 & T ? never : [T, U] extends [U, T] ? unknown : never;
    declare function isScope<T>(scope: T & Exactly<T, Scope>): void;
    app.${use}(requestScope(new Container(), {
      setup: (scope, request) => scope.supply(Count, request.${path}.length),
      onError: (error, request) => [error.code.length, request.${path}.length],
    }));
    ${routes}
    // @ts-expect-error the key holds a number
    requestScope(new Container(), { setup: (scope, request) => scope.supply(Count, request.${path}) });
    // @ts-expect-error any is not good enough
    isScope(null as any);`;
  const errors = typeErrors({
    express: source(
      'express',
      `import express from 'express'; const app = express();`,
      'use',
      'path',
      `app.get('/:id', (req) => isScope(req.scope));`,
    ),
    fastify: source(
      'fastify',
      `import Fastify from 'fastify'; const app = Fastify();`,
      'register',
      'url',
      `app.get('/', (request) => isScope(request.scope)); Fastify({ http2: true }).register(requestScope(new Container()));`,
    ),
    hono: source(
      'hono',
      `import { Hono } from 'hono'; const app = new Hono<{ Variables: { user: string } }>();`,
      'use',
      'req.path',
      `app.get('/', (c) => (isScope(c.var.scope), isScope(c.get('scope')), c.text(c.var.user)));`,
    ),
    koa: source(
      'koa',
      `import Koa from 'koa'; const app = new Koa();`,
      'use',
      'path',
      `app.use((ctx) => isScope(ctx.scope)); app.use((ctx: Koa.Context) => isScope(ctx.scope));`,
    ),
  });
  expect(errors).toEqual({ express: [], fastify: [], hono: [], koa: [] });
});
