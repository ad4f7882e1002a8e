// One worker holds every app, and takes the opening of gates as requests.
import { upgradeWebSocket } from 'hono/cloudflare-workers';
import { appName, appsFor } from './constants.mjs';
import { honoApp } from './hono.mjs';
import { openGate, trialOf } from './trial.mjs';

const apps = new Map(appsFor(['h1']).map((app) => [app.name, honoApp(app, { upgradeWebSocket, hidesSocket: true })]));

export default {
  fetch(request, env, context) {
    const plan = request.headers.get('x-trial');
    if (plan) return apps.get(appName(trialOf(plan))).fetch(request, env, context);
    openGate(JSON.parse(request.headers.get('x-gate')));
    return new Response(null, { status: 204 });
  },
};
