import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { FolderEntry } from '../../api/browse.ts';
import { Button } from '../parts/button.tsx';
import { counted, formatCompact } from '../parts/format.ts';
import { useRemote } from '../parts/hooks.ts';
import { Icon } from '../parts/icon.tsx';
import { Loaded } from '../parts/states.tsx';
import { useWorkbench } from '../place/context.ts';
import { linkTo } from '../place/route.ts';
import { folderOf } from '../place/scope.ts';
import { fetchFolder } from '../remote/calls.ts';

/** The way down to the scope's folder, and what that holds. Choosing an entry makes it the scope. */
export function Sidebar({ scope }: { scope: string }): JSX.Element {
  const { overview, chooseFiles } = useWorkbench();
  const folder = folderOf(scope);
  const trail = Array.from(folder.matchAll(/\//g), ({ index }) => folder.slice(0, index + 1));
  const frame = useRef<HTMLElement>(null);
  const hadFocus = frame.current?.contains(document.activeElement);
  // The link to a folder goes when it is followed, and takes the focus with it.
  useLayoutEffect(() => {
    if (hadFocus) frame.current?.querySelector<HTMLElement>('[aria-current=true]')?.focus();
  }, [folder]);
  return (
    <nav ref={frame} class="sidebar" aria-label="Collections" onKeyDown={moveAmongLinks}>
      <div class="bar">
        <h2 class="caption">Collections</h2>
        {overview.mayWrite && <Button icon="upload" title="Add files" onClick={chooseFiles} />}
      </div>
      <ol class="entries trail">
        {['', ...trail].map((name) => (
          <li key={name}>
            <a href={linkTo({ scope: name })} aria-current={name === scope}>
              <Icon name={name === '' ? 'database' : 'folder'} />
              <span class="clipped">{name === '' ? 'All documents' : name.split('/').at(-2)}</span>
            </a>
          </li>
        ))}
      </ol>
      <Folder key={folder} folder={folder} scope={scope} />
    </nav>
  );
}

function moveAmongLinks(event: KeyboardEvent): void {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (step === undefined) return;
  event.preventDefault();
  const stops = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>('a, input, li button')];
  stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
}

function Folder({ folder, scope }: { folder: string; scope: string }): JSX.Element {
  const [start, setStart] = useState('');
  return (
    <>
      <input
        type="search"
        class="filter"
        aria-label="Names that begin with"
        placeholder="Names that begin with…"
        value={start}
        onInput={({ currentTarget }) => setStart(currentTarget.value)}
      />
      <ul class="entries scrolls">
        <Entries folder={folder} prefix={folder + start} scope={scope} />
      </ul>
    </>
  );
}

interface EntriesProps {
  readonly folder: string;
  readonly prefix: string;
  readonly from?: string;
  readonly scope: string;
}

/** One page, and the next on request. */
function Entries(props: EntriesProps): ComponentChildren {
  const { folder, prefix, from, scope } = props;
  const { revision, overview } = useWorkbench();
  const page = useRemote((signal) => fetchFolder(prefix, from, signal), [prefix, from, revision, overview.documents]);
  const [continued, setContinued] = useState<string>();
  return (
    <Loaded remote={page}>
      {({ entries, next }) => (
        <>
          {entries.map((entry) => (
            <Entry key={entry.name} entry={entry} folder={folder} scope={scope} />
          ))}
          {entries.length === 0 && (
            <li class="muted aside">{prefix === folder ? 'Nothing is stored here.' : 'No name begins like that.'}</li>
          )}
          {next !== null && continued === prefix && <Entries {...props} from={next} />}
          {next !== null && continued !== prefix && (
            <li class="aside">
              <Button onClick={() => setContinued(prefix)}>Show more</Button>
            </li>
          )}
        </>
      )}
    </Loaded>
  );
}

function Entry({ entry, folder, scope }: { entry: FolderEntry; folder: string; scope: string }): JSX.Element {
  const { name, kind, size } = entry;
  const extent = kind === 'binary' ? 'a binary file' : counted(size, kind === 'folder' ? 'document' : 'node');
  return (
    <li>
      <a
        href={linkTo({ scope: name, ...(kind === 'binary' && { view: 'browse' }) })}
        aria-current={name === scope}
        title={`${name}: ${extent}`}
      >
        <Icon name={kind === 'binary' ? 'file' : kind} />
        <span class="clipped">{name.slice(folder.length).replace(/\/$/, '')}</span>
        {kind !== 'binary' && <span class="figure">{formatCompact(size)}</span>}
      </a>
    </li>
  );
}
