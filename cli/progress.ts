/** One line on standard error that shows how long work is going. It appears only on a terminal, and leaves no trace. */
import type { FolderProgress } from '../api/file-options.ts';
import { standardError } from './standard-streams.ts';
import { byteSize, grouped } from './text.ts';

const QUIET_MS = 500;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const ERASE_LINE = '\r\u001b[K';

let isShown = false;

export function eraseProgress(): void {
  if (isShown) standardError().write(ERASE_LINE);
  isShown = false;
}

/** `share` is from 0 to 1, for work that is counted in neither bytes nor files. */
type State = Partial<FolderProgress> & { readonly share?: number };

/** The work updates it as often as it likes, and a timer draws it. */
export class Progress {
  /** If set, the bar goes by bytes and not by files. */
  bytesTotal: number | undefined;
  #state: State = {};

  readonly update = (state: State): void => {
    this.#state = state;
  };

  describe(label: string, elapsedMs: number): string {
    const { files = 0, filesTotal = 0, bytes, share } = this.#state;
    const parts = [label];
    if (share !== undefined) parts.push(bar(share));
    else if (this.bytesTotal) parts.push(bar((bytes ?? 0) / this.bytesTotal));
    else if (filesTotal > 1) parts.push(bar(files / filesTotal));
    if (filesTotal > 1) parts.push(`${grouped(files)}/${grouped(filesTotal)}`);
    if (bytes !== undefined) parts.push(byteSize(bytes));
    return [...parts, `${Math.floor(elapsedMs / 1000)} s`].join('  ');
  }
}

function bar(share: number): string {
  const done = Math.min(share, 1);
  return `[${'#'.repeat(Math.floor(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')}] ${Math.floor(done * 100)}%`;
}

export async function withProgress<Result>(
  label: string,
  work: (progress: Progress) => Promise<Result>,
): Promise<Result> {
  const progress = new Progress();
  if (!standardError().isTTY || process.env.TERM === 'dumb') return work(progress);
  const start = performance.now();
  const timer = setInterval(() => {
    const elapsedMs = performance.now() - start;
    if (elapsedMs < QUIET_MS) return;
    // A line that wraps cannot be erased.
    const line = progress.describe(label, elapsedMs).slice(0, (standardError().columns || 80) - 1);
    standardError().write(ERASE_LINE + line);
    isShown = true;
  }, REDRAW_MS);
  try {
    return await work(progress);
  } finally {
    clearInterval(timer);
    eraseProgress();
  }
}
