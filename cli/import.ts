/** The command `import`. */
import type { Command } from 'commander';
import { checkPutFolderOptions, type FileFailure, type PutFolderOptions } from '../api/file-options.ts';
import type { SkippedFile } from '../api/find-files.ts';
import { readFile, resolverFor } from '../api/put-file.ts';
import type { PutFolderResult } from '../api/put-folder.ts';
import { DeweyError } from '../base/errors.ts';
import { type AnyDatabase, withDatabase } from './access.ts';
import { failureAsJson, failureCount, reportFailure } from './failures.ts';
import { STANDARD_INPUT } from './flag-files.ts';
import { examine, gather, type Input } from './inputs.ts';
import { interruptible } from './interrupts.ts';
import { printNote, printResult } from './output.ts';
import { type Progress, withProgress } from './progress.ts';
import { counted } from './text.ts';
import { checkUsage, databaseCommand, examples, type JsonFlag, notEmpty, refuseUsage, repeated } from './usage.ts';

interface ImportFlags extends JsonFlag, Pick<PutFolderOptions, 'include' | 'encoding' | 'stripWhitespace' | 'binary'> {
  readonly as?: string;
  readonly dtd?: boolean;
  readonly fullText?: boolean;
}

/** Opens the database, or creates it, for the length of `work`. */
type Opener = (work: (db: AnyDatabase) => Promise<PutFolderResult>) => Promise<PutFolderResult>;

export function addImportCommand(program: Command): void {
  databaseCommand(program, 'import', 'store files, folders or standard input')
    .description(
      'Store XML, gzipped or not, creating the database if need be. A file is named after itself, and the files of a ' +
        'folder by their paths from there. A document of the same name is replaced. Bad files are reported, and the ' +
        'rest are stored.',
    )
    .argument('<INPUT...>', 'a file, a folder, or - for standard input')
    .option('--as <NAME>', 'the name for one file, or the collection for a folder or several files', notEmpty)
    .option('--include <GLOB>', 'in folders, take only files that match; repeatable', repeated)
    .option('--encoding <E>', 'read this encoding, whatever the files declare')
    .option('--dtd', "read external DTDs and entities from each file's folder")
    .option('--strip-whitespace', 'drop text that is only white space')
    .option('--binary', 'store named files byte for byte; in folders, also store the files that are not XML')
    .option('--full-text', 'keep a word index for search, of what is stored already too')
    .option('--json', 'print what was stored, skipped and refused as JSON')
    .addHelpText(
      'after',
      examples(
        'import ./data catalog.xml dictionary.xml.gz',
        "import ./data ./inbox --as orders/2026 --include '*.xml'",
        'import ./data dblp.xml --dtd',
        'import ./data logo.png --binary',
        'cat feed.xml | deweydb import ./data - --as feeds/today.xml',
      ),
    )
    .action(runImport);
}

/** The name that `--as` gives to the one input, or undefined if it is a collection or absent. */
function exactNameOf(inputs: readonly Input[], as: string | undefined, command: Command): string | undefined {
  const mayBeName = as !== undefined && !as.endsWith('/');
  if (inputs.some(({ path }) => path === STANDARD_INPUT)) {
    if (!mayBeName) refuseUsage(command, 'standard input has no name of its own. Give it one with --as NAME.');
    if (inputs.length > 1) refuseUsage(command, 'standard input must be the only input.');
  }
  if (!mayBeName || inputs.every(({ kind }) => kind === 'folder')) return undefined;
  if (inputs.length > 1 && inputs.some(({ kind }) => kind === 'file')) {
    refuseUsage(
      command,
      `${inputs.length} inputs cannot share one name. To put them in a collection, write --as ${as}/`,
    );
  }
  return inputs.length === 1 ? as : undefined;
}

async function runImport(folder: string, paths: string[], flags: ImportFlags, command: Command): Promise<void> {
  const { as, json, fullText, ...reading } = flags;
  if (paths.includes('')) refuseUsage(command, 'an input cannot be empty.');
  const inputs = paths.map(examine);
  const exactName = exactNameOf(inputs, as, command);
  // A good name is a good collection too.
  checkUsage(command, () => checkPutFolderOptions({ ...reading, collection: as }));
  const left =
    exactName === undefined && (inputs.length > 1 || inputs[0].kind === 'folder')
      ? 'Files that were committed stay, and none is half stored.'
      : 'Nothing was stored.';
  const open: Opener = (work) =>
    withDatabase(folder, 'create', async (db) => {
      if (fullText) await db.setIndexes({ fullText });
      return work(db);
    });
  await interruptible(left, async (signal) => {
    const result = await withProgress('Importing', (progress) => {
      const options: PutFolderOptions = {
        ...reading,
        collection: as,
        signal,
        onProgress: progress.update,
        onFailure: ({ error, path }) => reportFailure(error, path === STANDARD_INPUT ? '<stdin>' : path),
      };
      return inputs[0].kind === 'stream' && exactName !== undefined
        ? importStream(open, inputs[0].path, exactName, options, progress)
        : importFiles(open, folder, inputs, exactName, options, progress);
    });
    noteSkipped(result.skipped);
    await printResult(json, { ...result, failed: result.failed.map(failureAsJson) }, summaryOf(result));
  });
}

async function importFiles(
  open: Opener,
  folder: string,
  inputs: readonly Input[],
  exactName: string | undefined,
  options: PutFolderOptions,
  progress: Progress,
): Promise<PutFolderResult> {
  const found = await gather(inputs, exactName, folder, options);
  if (found.files.length === 0 && found.failed.length > 0) {
    for (const failure of found.failed) options.onFailure?.(failure);
    return { stored: [], skipped: found.skipped, failed: found.failed };
  }
  if (inputs.every(({ kind }) => kind !== 'folder')) {
    progress.bytesTotal = inputs.reduce((sum, { bytes = 0 }) => sum + bytes, 0);
  }
  return open((db) => db.putFound(found, options));
}

function importStream(
  open: Opener,
  path: string,
  name: string,
  { binary, encoding, stripWhitespace, dtd, signal, onFailure }: PutFolderOptions,
  progress: Progress,
): Promise<PutFolderResult> {
  return open(async (db) => {
    const source = path === STANDARD_INPUT ? process.stdin : readFile(path);
    const watching = { signal, onProgress: progress.update };
    try {
      if (binary) await db.putBinary(name, source, watching);
      // A stream has no folder, so its DTD is looked for in the current one.
      else
        await db.put(name, source, { ...watching, encoding, stripWhitespace, dtd: resolverFor(STANDARD_INPUT, dtd) });
      return { stored: [name], skipped: [], failed: [] };
    } catch (error) {
      if (!(error instanceof DeweyError) || error.code === 'ABORTED') throw error;
      const failure: FileFailure = { name, path, error };
      onFailure?.(failure);
      return { stored: [], skipped: [], failed: [failure] };
    }
  });
}

function noteSkipped(skipped: readonly SkippedFile[]): void {
  const count = (wanted: SkippedFile['reason']): number => skipped.filter(({ reason }) => reason === wanted).length;
  const parts = [
    [
      count('not-xml'),
      'file',
      'that is not XML (--binary stores it too)',
      'that are not XML (--binary stores those too)',
    ],
    [count('not-included'), 'file', 'that --include leaves out', 'that --include leaves out'],
    [count('special'), 'special file', '(a pipe, device or broken link)', '(pipes, devices or broken links)'],
    [
      count('folder'),
      'folder',
      '(version control, the database, or a link back)',
      '(version control, the database, or links back)',
    ],
  ] as const;
  const phrases = parts
    .filter(([total]) => total > 0)
    .map(([total, noun, one, many]) => `${counted(total, noun)} ${total === 1 ? one : many}`);
  if (phrases.length > 0) printNote(`Skipped ${phrases.join('; ')}.`);
}

function summaryOf({ stored, failed }: PutFolderResult): string[] {
  if (stored.length === 0 && failed.length > 0) return [];
  const what = stored.length === 1 ? stored[0] : counted(stored.length, 'file');
  return [`Stored ${what}${failureCount(failed)}`];
}
