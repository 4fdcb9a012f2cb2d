import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { CollectionView } from '../collections/collection-view.tsx';
import { DropTarget } from '../collections/drop-target.tsx';
import { Sidebar } from '../collections/sidebar.tsx';
import { UploadPanel } from '../collections/upload-panel.tsx';
import { Uploads } from '../collections/uploads.ts';
import { DocumentView } from '../document/document-view.tsx';
import { LiveView } from '../live/live-view.tsx';
import { MapView } from '../map/map-view.tsx';
import { type Workbench, WorkbenchContext } from '../place/context.ts';
import { go, useRoute } from '../place/route.ts';
import { documentOf, folderOf } from '../place/scope.ts';
import { type GivenQuery, QueryView } from '../query/query-view.tsx';
import type { Overview } from '../remote/calls.ts';
import { SearchView } from '../search/search-view.tsx';
import { Header, VIEW_NAMES } from './header.tsx';
import { Shortcuts, useShortcuts } from './shortcuts.tsx';

const NOTICE_MS = 4000;

interface WorkspaceProps {
  readonly overview: Overview;
  readonly isOnline: boolean;
  readonly onChanged: () => void;
  readonly onSignOut: () => void;
}

export function Workspace({ overview, isOnline, onChanged, onSignOut }: WorkspaceProps): JSX.Element {
  const { view, scope, node, words } = useRoute();
  const [revision, setRevision] = useState(0);
  const [notice, setNotice] = useState<{ message: string }>();
  const [given, setGiven] = useState<GivenQuery>();
  const [isHelping, setHelping] = useState(false);
  const chooser = useRef<HTMLInputElement>(null);
  const changed = (): void => {
    setRevision((count) => count + 1);
    onChanged();
  };
  const [uploads] = useState(() => new Uploads(changed));
  const workbench: Workbench = {
    overview,
    revision,
    changed,
    notify: (message) => setNotice({ message }),
    runQuery: (text) => {
      setGiven({ text });
      go({ view: 'query' });
    },
    chooseFiles: () => chooser.current?.click(),
  };
  useShortcuts(() => setHelping(true));
  useLayoutEffect(() => {
    const timer = setTimeout(() => setNotice(undefined), NOTICE_MS);
    return () => clearTimeout(timer);
  }, [notice]);
  useLayoutEffect(() => {
    document.title = [view === 'live' ? '' : scope, VIEW_NAMES[view], 'deweydb'].filter(Boolean).join(' · ');
  }, [view, scope]);

  const addChosen = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    for (const file of currentTarget.files ?? []) uploads.add(folderOf(scope) + file.name, file);
    currentTarget.value = '';
  };
  const isDocument = documentOf(scope) !== undefined;
  return (
    <WorkbenchContext value={workbench}>
      <button type="button" class="button primary skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the content
      </button>
      <Header view={view} isOnline={isOnline} onHelp={() => setHelping(true)} onSignOut={onSignOut} />
      <div class="workspace">
        {view !== 'live' && <Sidebar scope={scope} />}
        <main tabIndex={-1}>
          {view === 'browse' && isDocument && <DocumentView key={scope} name={scope} node={node} />}
          {view === 'browse' && !isDocument && <CollectionView key={scope} folder={scope} />}
          {/* It stays, so that its result is still there after a look at one of the nodes. */}
          <QueryView scope={scope} given={given} isShown={view === 'query'} />
          {view === 'search' && <SearchView scope={scope} words={words} />}
          {view === 'map' && <MapView key={scope} scope={scope} />}
          {view === 'live' && <LiveView />}
        </main>
      </div>
      <input ref={chooser} type="file" multiple hidden onChange={addChosen} />
      <DropTarget folder={folderOf(scope)} uploads={uploads} />
      <UploadPanel uploads={uploads} />
      <div class="notices" role="status">
        {notice && <p>{notice.message}</p>}
      </div>
      {isHelping && <Shortcuts onClose={() => setHelping(false)} />}
    </WorkbenchContext>
  );
}
