/** Reads the files of `advise`. */
import { dirname, resolve } from 'node:path';
import type { Database, WorkloadItem } from '../../api/index.ts';
import { invalidArgument, messageOf } from '../../base/errors.ts';
import { A_STRING, checkArgument, isPlainObject } from '../../base/options.ts';
import { readQuery } from '../flag-files.ts';
import { contextDocument, inputOptions } from './runner.ts';
import type { QuerySettings } from './settings.ts';

type Entry = Partial<WorkloadItem> & { readonly file?: string };

/** The flags hold for every item, and an item's own options go before them. */
export async function readWorkload(
  db: Database,
  files: readonly string[],
  flags: QuerySettings,
): Promise<WorkloadItem[]> {
  const document = await contextDocument(db, flags.doc);
  const workload: WorkloadItem[] = [];
  for (const path of files) {
    for (const { file, ...entry } of await entriesIn(path)) {
      const shared = inputOptions(
        { ...flags, file: file ?? path },
        entry.contextItem === undefined ? document : undefined,
      );
      const text = file === undefined ? (entry.text as string) : await readQuery(file);
      const [variables, namespaces] = [
        merged(shared.variables, entry.variables),
        merged(shared.namespaces, entry.namespaces),
      ];
      workload.push({ ...shared, ...entry, text, variables, namespaces });
    }
  }
  return workload;
}

/** What is no object is left for `advise` to refuse. */
function merged<Pairs extends object>(shared: Pairs | undefined, own: Pairs | undefined): Pairs | undefined {
  return own === undefined ? shared : isPlainObject(own) ? { ...shared, ...own } : own;
}

async function entriesIn(path: string): Promise<Entry[]> {
  if (!path.toLowerCase().endsWith('.json')) return [{ name: path, file: path }];
  const form = 'Write an array such as [{ "text": "//a[@id = $id]", "variables": { "id": "x" }, "frequency": 100 }].';
  const source = await readQuery(path);
  let list: unknown;
  try {
    list = JSON.parse(source);
  } catch (error) {
    throw invalidArgument(`${path} is not JSON: ${messageOf(error)}. ${form}`);
  }
  if (!Array.isArray(list)) throw invalidArgument(`${path} is no workload. ${form}`);
  return list.map((given: unknown, index) => {
    const name = `${path}[${index}]`;
    const entry = (typeof given === 'string' ? { text: given } : given) as Entry;
    if (!isPlainObject(entry) || (entry.text === undefined) === (entry.file === undefined)) {
      throw invalidArgument(`${name} needs either "text" or "file". ${form}`);
    }
    if (entry.file === undefined) return { name, ...entry };
    checkArgument(`The file of ${name}`, entry.file, A_STRING);
    return { name: entry.file, ...entry, file: resolve(dirname(path), entry.file) };
  });
}
