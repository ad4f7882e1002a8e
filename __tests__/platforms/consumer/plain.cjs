// No compiler: what `require` makes works with what `import` gives, because both are one copy.
const assert = require('node:assert/strict');
const { exports: entryPoints } = require('tenure-di/package.json');

async function main() {
  // No peer is installed here, and only the React entry point loads its own.
  for (const path of Object.keys(entryPoints).filter((path) => path !== './package.json' && path !== './react')) {
    const name = `tenure-di${path.slice(1)}`;
    const [required, imported] = [Object.entries(require(name)), await import(name)];
    assert.notEqual(required.length, 0, name);
    for (const [key, value] of required) assert.equal(imported[key], value, `${key} of ${name}`);
  }

  const { Container, TenureError } = require('tenure-di');
  const imported = await import('tenure-di');
  const { ownershipTree } = await import('tenure-di/inspect');
  const [Inner, Outer] = [imported.token('Inner'), imported.token('Outer')];
  const log = [];
  const app = new Container()
    .singleton(Inner, { useAsyncFactory: async () => 'inner', dispose: (name) => log.push(name) })
    .scoped(Outer, {
      deps: [imported.lazy(Inner)],
      useFactory: (inner) => `around ${inner()}`,
      dispose: (name) => log.push(name),
    });
  await app.start();
  assert.equal(app.createScope().resolve(Outer), 'around inner');
  assert.equal(ownershipTree(app).children.length, 1);
  assert.throws(() => new imported.Container().resolve(Outer), TenureError);
  await app.dispose();
  assert.deepEqual(log, ['around inner', 'inner']);
  console.log('one copy');
}
main();
