/**
 * Goal: a process to kill in the middle of a large import: import.mjs FOLDER CHUNKS.
 * Method: it replaces big.xml from a stream, and writes a line for each chunk, at the stream's end, and once committed.
 */
import { writeSync } from 'node:fs';
import { open } from '../../../dist/api/index.js';

const [folder, chunks] = process.argv.slice(2);

// It stays until it is killed, and does not outlive a test that has itself been killed.
process.stdin.on('end', () => process.exit(1)).resume();

async function* rows() {
  yield '<rows>';
  for (let chunk = 0; chunk < Number(chunks); chunk++) {
    yield `<row chunk="${chunk}">some text to fill the pages</row>`.repeat(1000);
    writeSync(1, 'chunk\n');
  }
  yield '</rows>';
  writeSync(1, 'streamed\n');
}

const db = await open(folder);
await db.put('big.xml', rows());
writeSync(1, 'committed\n');
