// One request through each framework's entry point. The compiler also checks that each one types its scope.
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { Container, token, type Scope } from 'tenure-di';
import { requestScope as expressScope } from 'tenure-di/express';
import { requestScope as fastifyScope } from 'tenure-di/fastify';
import { requestScope as honoScope } from 'tenure-di/hono';
import { requestScope as koaScope } from 'tenure-di/koa';
import { currentScope, runInScope } from 'tenure-di/node';
import { same } from './same.js';

const Greeting = token<string>('Greeting');

async function greet(scope: Scope): Promise<string> {
  return runInScope(scope, async () => {
    await new Promise((resolve) => setTimeout(resolve));
    return currentScope().resolve(Greeting);
  });
}

async function get(server: Server): Promise<string> {
  if (!server.listening) await once(server, 'listening');
  const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  const body = await response.text();
  server.close();
  return body;
}

const frameworks: Record<string, (container: Container) => Promise<string>> = {
  express(container) {
    const app = express().use(expressScope(container));
    app.get('/', async (request, response) => void response.send(await greet(request.scope)));
    return get(app.listen(0, '127.0.0.1'));
  },
  async fastify(container) {
    const app = fastify();
    await app.register(fastifyScope(container));
    app.get('/', (request) => greet(request.scope));
    await app.listen({ port: 0, host: '127.0.0.1' });
    return get(app.server);
  },
  async hono(container) {
    const app = new Hono().use(honoScope(container));
    app.get('/', async (context) => context.text(await greet(context.var.scope)));
    return (await app.request('/')).text();
  },
  koa(container) {
    const app = new Koa().use(koaScope(container));
    app.use(async (context) => void (context.body = await greet(context.scope)));
    return get(app.listen(0, '127.0.0.1'));
  },
};

async function main() {
  for (const [name, request] of Object.entries(frameworks)) {
    const container = new Container();
    const disposed = new Promise((dispose) => container.scoped(Greeting, { useFactory: () => name, dispose }));
    same(await request(container), name);
    console.log(await disposed);
  }
}
void main();
