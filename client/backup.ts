import { join } from 'node:path';
import { HEADER } from '../api/wire/headers.ts';
import { replaceFile } from '../api/write-file.ts';
import { RealDisk } from '../disk/real-disk.ts';
import { checkEmpty } from '../txn/backup.ts';
import { DATA_FILE } from '../txn/folder.ts';
import type { Router } from './router.ts';

/** Gives the last commit in the copy. */
export async function downloadBackup(router: Router, folder: string): Promise<number> {
  const disk = new RealDisk(folder);
  checkEmpty(disk);
  await disk.createFolder();
  const answer = await router.open({ method: 'GET', path: '/backup', headers: { prefer: 'processing' } });
  await replaceFile(join(folder, DATA_FILE), answer.chunks(), { older: undefined, sync: true }).finally(answer.close);
  await disk.syncFolder();
  return Number(answer.headers.get(HEADER.sequence));
}
