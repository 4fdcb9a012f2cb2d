/** The installed package from CommonJS. */
import assert = require('node:assert/strict');
import deweydb = require('deweydb');

async function main(): Promise<void> {
  const db: deweydb.Database = await deweydb.open(':memory:');
  await db.put('a.xml', '<a/>');
  assert.equal(await db.get('a.xml'), '<a/>');
  await db.close();
  console.log('require: ok');
}

void main();
