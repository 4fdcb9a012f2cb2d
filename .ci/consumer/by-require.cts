/** The installed package from CommonJS, and from both kinds of module at once. */
import assert = require('node:assert/strict');
import deweydb = require('deweydb');

const SERVER_OR_NATS = /fastify|@nats-io|workbench|[\\/](?:serve|member|status)-[\w-]+\.js$/;

async function main(): Promise<void> {
  const db: deweydb.Database = await deweydb.open(':memory:');
  await db.put('a.xml', '<a/>');
  assert.deepEqual(await db.query('count(doc("a.xml")/a)'), [1]);
  const client: typeof import('deweydb/client') = require('deweydb/client');
  const imported = await import('deweydb');
  const loaded = (): string[] => Object.keys(require.cache).filter((path) => SERVER_OR_NATS.test(path));
  assert.deepEqual(loaded(), []);

  const { serve }: typeof import('deweydb/server') = require('deweydb/server');
  assert.notDeepEqual(loaded(), []);
  assert.equal((await import('deweydb/server')).serve, serve);
  for (const other of [imported, client, await import('deweydb/client')]) {
    assert.equal(other.DeweyError, deweydb.DeweyError);
    assert.equal(other.xml, deweydb.xml);
  }

  // A class with private members is one type only if both kinds of module share its declaration.
  const other: deweydb.Database = await imported.open(':memory:');
  await other.close();

  const server = await serve(db, { port: 0 });
  const remote = await client.connect(server.url);
  assert.equal(await remote.get('a.xml'), '<a/>');
  await assert.rejects(remote.get('absent.xml'), deweydb.DeweyError);
  assert.match(await (await fetch(server.url)).text(), /<script/);
  await remote.close();
  await server.close();
  await db.close();
  console.log('require: ok');
}

void main();
