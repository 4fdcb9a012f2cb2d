import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { Button, submitting } from '../parts/button.tsx';
import { Dialog } from '../parts/dialog.tsx';
import { counted } from '../parts/format.ts';
import { useRemote } from '../parts/hooks.ts';
import { Empty, Loaded } from '../parts/states.tsx';
import { useWorkbench } from '../place/context.ts';
import { go, linkTo, stay } from '../place/route.ts';
import { folderOf } from '../place/scope.ts';
import { fetchFolder, removeDocument, renameDocument, saveDocument } from '../remote/calls.ts';
import { asProblem } from '../remote/request.ts';
import { Explorer } from './explorer.tsx';

export function DocumentView({ name, node }: { name: string; node: string }): JSX.Element {
  const { overview, revision, changed, notify } = useWorkbench();
  const [asking, setAsking] = useState<'rename' | 'remove'>();
  const place = useRef<HTMLInputElement>(null);
  // A name comes before all the others that begin with it.
  const listing = useRemote((signal) => fetchFolder(name, undefined, signal), [revision]);
  const download = (): Promise<void> => saveDocument(name).catch((error) => notify(asProblem(error).message));
  return (
    <Loaded remote={listing}>
      {({ entries: [entry] }) =>
        entry?.name !== name ? (
          <Empty icon="file" title="There is no such document">
            <p>
              <code>{name}</code> may have been renamed or removed.
            </p>
            <a href={linkTo({ scope: folderOf(name) })}>See what is stored</a>
          </Empty>
        ) : (
          <div class="stack">
            <div class="bar toolbar">
              <h1 class="clipped">{name}</h1>
              <span class="muted clipped grows">{entry.kind === 'xml' && counted(entry.size, 'node')}</span>
              {entry.kind === 'xml' && (
                <form onSubmit={submitting(() => go({ node: place.current?.value.trim() }))}>
                  <input ref={place} class="code" aria-label="Go to a DeweyID" placeholder="Go to 1.3.5" size={14} />
                </form>
              )}
              <Button icon="refresh" title="Load again" onClick={changed} />
              <Button icon="download" title="Download" onClick={download} />
              {overview.mayWrite && <Button icon="edit" title="Rename" onClick={() => setAsking('rename')} />}
              {overview.mayWrite && <Button icon="remove" title="Remove" onClick={() => setAsking('remove')} />}
            </div>
            {entry.kind === 'xml' ? (
              <Explorer key={revision} name={name} node={node} />
            ) : (
              <Empty icon="file" title="A binary file">
                <p>It is stored byte for byte, and has no nodes to show.</p>
                <Button icon="download" onClick={download}>
                  Save a copy
                </Button>
              </Empty>
            )}
            {asking === 'rename' && <Renaming name={name} onClose={() => setAsking(undefined)} />}
            {asking === 'remove' && <Removing name={name} onClose={() => setAsking(undefined)} />}
          </div>
        )
      }
    </Loaded>
  );
}

interface AskingProps {
  readonly name: string;
  readonly onClose: () => void;
}

function Renaming({ name, onClose }: AskingProps): JSX.Element {
  const { changed } = useWorkbench();
  const [to, setTo] = useState(name);
  const run = async (): Promise<void> => {
    if (to === name) return;
    await renameDocument(name, to);
    stay({ scope: to });
    changed();
  };
  return (
    <Dialog title="Rename" action={{ label: 'Rename', run }} onClose={onClose}>
      <label class="field">
        New name. A slash moves it into a collection.
        <input required value={to} onInput={({ currentTarget }) => setTo(currentTarget.value)} />
      </label>
    </Dialog>
  );
}

function Removing({ name, onClose }: AskingProps): JSX.Element {
  const { changed, notify } = useWorkbench();
  const run = async (): Promise<void> => {
    await removeDocument(name);
    notify(`Removed ${name}.`);
    stay({ scope: folderOf(name) });
    changed();
  };
  return (
    <Dialog title="Remove this document?" action={{ label: 'Remove', isDangerous: true, run }} onClose={onClose}>
      <p>
        <code>{name}</code> will be gone for good.
      </p>
    </Dialog>
  );
}
