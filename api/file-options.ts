/** The options of the calls that import and export files and folders, and their rules. */
import { type DeweyError, invalidArgument } from '../base/errors.ts';
import { A_BOOLEAN, A_FUNCTION, A_SIGNAL, A_STRING, checkOptions, type Rules } from '../base/options.ts';
import { isRelativePath } from '../records/catalog.ts';
import { checkEncodingOption } from '../xml/encoding/decoder.ts';
import { XmlSerializer } from '../xml/serializer.ts';
import { PUT_FILE_RULES, type PutFileOptions, STREAM_RULES, type StreamOptions } from './arguments.ts';

export interface FolderProgress {
  /** How many files have been dealt with, well or badly, out of `filesTotal`. */
  readonly files: number;
  readonly filesTotal: number;
  /** How much has been read or written so far. */
  readonly bytes: number;
}

export interface FileFailure {
  /** The name in the database. */
  readonly name: string;
  readonly path: string;
  readonly error: DeweyError;
}

export interface FolderOptions {
  /** The collection that stands for the folder, with or without its closing slash. By default, the whole database. */
  readonly collection?: string;
  readonly onProgress?: (progress: FolderProgress) => void;
  /** Hears of each failure when it happens. The result lists them too. */
  readonly onFailure?: (failure: FileFailure) => void;
  /** Stops the work with `ABORTED`. Files that were finished stay. */
  readonly signal?: AbortSignal;
}

export interface PutFolderOptions extends FolderOptions, Omit<PutFileOptions, 'onProgress' | 'signal'> {
  /** Globs that choose the files. One with no slash matches base names, and one that begins with `!` leaves files out. */
  readonly include?: string | readonly string[];
  /** Stores the files that are not XML too, byte for byte. */
  readonly binary?: boolean;
}

export interface ExportFolderOptions extends FolderOptions, StreamOptions {}

export interface ExportFileOptions extends StreamOptions {
  readonly onProgress?: (progress: { bytes: number }) => void;
  readonly signal?: AbortSignal;
}

const FOLDER_RULES: Rules<FolderOptions> = {
  collection: A_STRING,
  onProgress: A_FUNCTION,
  onFailure: A_FUNCTION,
  signal: A_SIGNAL,
};

const PUT_FOLDER_RULES: Rules<PutFolderOptions> = {
  ...PUT_FILE_RULES,
  ...FOLDER_RULES,
  binary: A_BOOLEAN,
  include: {
    expected: "a glob such as '*.xml', or an array of them",
    accepts: (value) => [value].flat().every((glob) => typeof glob === 'string' && /^!?[^!].{0,4095}$/s.test(glob)),
  },
};

const EXPORT_FILE_RULES: Rules<ExportFileOptions> = { ...STREAM_RULES, onProgress: A_FUNCTION, signal: A_SIGNAL };
const EXPORT_FOLDER_RULES: Rules<ExportFolderOptions> = { ...STREAM_RULES, ...FOLDER_RULES };

/** What the names in a collection begin with. */
export function prefixOf(collection: string | undefined): string {
  return collection === undefined || collection === '' || collection.endsWith('/')
    ? (collection ?? '')
    : `${collection}/`;
}

function checkCollection(collection: string | undefined): void {
  const prefix = prefixOf(collection);
  if (prefix === '' || isRelativePath(prefix.slice(0, -1))) return;
  throw invalidArgument(
    `${JSON.stringify(collection)} cannot name a collection or document. Use a path such as "orders/2026", with no ` +
      'part that is empty, "." or "..".',
  );
}

/** A wrong value is refused once, here, and not for every file. */
export function checkPutFolderOptions(options: PutFolderOptions | undefined): void {
  checkOptions('putFolder', options, PUT_FOLDER_RULES);
  checkCollection(options?.collection);
  checkEncodingOption(options?.encoding);
}

export function checkExportFileOptions(options: ExportFileOptions | undefined): void {
  checkOptions('exportFile', options, EXPORT_FILE_RULES);
  checkOutputForm(options);
}

export function checkExportFolderOptions(options: ExportFolderOptions | undefined): void {
  checkOptions('exportFolder', options, EXPORT_FOLDER_RULES);
  checkCollection(options?.collection);
  checkOutputForm(options);
}

/** The serializer refuses an indent or encoding that it cannot write. */
export function checkOutputForm(options: StreamOptions | undefined): void {
  new XmlSerializer(options);
}
