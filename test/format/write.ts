/**
 * `npm run fixture` writes the fixture of the present format version: a database as a crash leaves it, and its answers.
 * One that has been released never changes, so replacing one takes `--replace-unreleased`.
 */
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Database } from '../../api/database.ts';
import { FORMAT_VERSION } from '../../buffer/superblock.ts';
import { RealDisk } from '../../disk/real-disk.ts';
import { Engine } from '../../txn/engine.ts';
import { DEFAULT_SETTINGS } from '../../txn/settings.ts';
import { answersOf } from './answers.ts';
import { live, QUESTIONS, SETTINGS } from './history.ts';

const target = fileURLToPath(new URL(`version-${FORMAT_VERSION}`, import.meta.url));
if (existsSync(target) && !process.argv.includes('--replace-unreleased')) {
  console.error(
    `${target} exists, and every later release must open it as it is. For a new format, raise FORMAT_VERSION.`,
  );
  console.error('Only if no release has had this version: npm run fixture -- --replace-unreleased');
  process.exit(1);
}

const scratch = mkdtempSync(join(tmpdir(), 'deweydb-fixture-'));
const engine = await Engine.open(new RealDisk(scratch), { ...DEFAULT_SETTINGS, ...SETTINGS, workers: 0 });
const db = new Database(engine);
try {
  const staleRefs = await live(db, engine);
  const questions = { ...QUESTIONS, staleRefs, since: engine.data.lastCheckpoint.sequence };
  // They come from the database that made the commits, and not through recovery. Queries navigate, and use no index.
  const answers = await answersOf(db, questions, { optimize: false });
  rmSync(target, { recursive: true, force: true });
  cpSync(scratch, join(target, 'database'), { recursive: true });
  writeFileSync(join(target, 'expected.json'), `${JSON.stringify({ questions, answers }, null, 2)}\n`);
  console.log(`Wrote ${target}`);
} finally {
  await db.close();
  rmSync(scratch, { recursive: true });
}
