import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { useLatest } from '../parts/hooks.ts';
import { Empty } from '../parts/states.tsx';
import { useWorkbench } from '../place/context.ts';
import { asProblem } from '../remote/request.ts';
import type { Uploads } from './uploads.ts';

/** Makes the whole window a place to drop files and folders. */
export function DropTarget({ folder, uploads }: { folder: string; uploads: Uploads }): ComponentChildren {
  const { overview, notify } = useWorkbench();
  const [isOver, setOver] = useState(false);
  const drop = useLatest((items: DataTransferItemList): void => {
    if (!overview.mayWrite) return;
    // The items can be read only until the event has been handled.
    for (const item of items) {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      if (entry?.isDirectory) addBelow(entry, folder, uploads).catch((error) => notify(asProblem(error).message));
      else if (file !== null) uploads.add(folder + file.name, file);
    }
  });
  useLayoutEffect(() => {
    const listening = new AbortController();
    const listener = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      // Otherwise the browser leaves the page for the file, or the editor takes its text.
      event.preventDefault();
      event.stopPropagation();
      setOver(event.type === 'dragover' || (event.type === 'dragleave' && event.relatedTarget !== null));
      if (event.type === 'drop') drop.current(event.dataTransfer.items);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, listener, { capture: true, signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
  if (!isOver) return null;
  return (
    <div class="drop-target">
      {overview.mayWrite ? (
        <Empty icon="upload" title={folder === '' ? 'Drop to store' : `Drop to store in ${folder}`} />
      ) : (
        <Empty icon="lock" title="This connection only reads" />
      )}
    </div>
  );
}

/** Hidden files and folders are left out, as they are by `deweydb import`. */
async function addBelow(top: FileSystemEntry, folder: string, uploads: Uploads): Promise<void> {
  const pending = [top];
  for (let entry = pending.pop(); entry !== undefined; entry = pending.pop()) {
    if (entry.isFile) {
      const file = entry as FileSystemFileEntry;
      uploads.add(folder + file.fullPath.slice(1), await new Promise(file.file.bind(file)));
      continue;
    }
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const read = (): Promise<FileSystemEntry[]> => new Promise(reader.readEntries.bind(reader));
    for (let some = await read(); some.length > 0; some = await read()) {
      pending.push(...some.filter(({ name }) => !name.startsWith('.')));
    }
  }
}
