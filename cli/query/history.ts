/** The shell's history, one entry to a line. A file that cannot be read or written only means that there is none. */
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

export const HISTORY_ENTRIES = 1000;

/** Queries hold data, so the file is its owner's alone. */
const PRIVATE = { mode: 0o600 };

function historyPath(): string {
  const { DEWEYDB_HISTORY, XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  return (
    DEWEYDB_HISTORY ?? join(XDG_STATE_HOME || LOCALAPPDATA || join(homedir(), '.local', 'state'), 'deweydb', 'history')
  );
}

/** Newest first, as readline has it. */
export function loadHistory(): string[] {
  try {
    const entries = readFileSync(historyPath(), 'utf8').split('\n').filter(Boolean);
    const kept = entries.slice(-HISTORY_ENTRIES);
    if (entries.length > 2 * HISTORY_ENTRIES) writeFileSync(historyPath(), `${kept.join('\n')}\n`, PRIVATE);
    return kept.reverse();
  } catch {
    return [];
  }
}

/** Appending lets several shells share the file. */
export function saveToHistory(entry: string): void {
  try {
    mkdirSync(dirname(historyPath()), { recursive: true, mode: 0o700 });
    appendFileSync(historyPath(), `${entry}\n`, PRIVATE);
  } catch {
    // The shell goes on without.
  }
}
