import type { JSX } from 'preact';
import type { FolderPage } from '../../api/browse.ts';
import { Button } from '../parts/button.tsx';
import { counted, formatBytes, formatCount } from '../parts/format.ts';
import { useRemote } from '../parts/hooks.ts';
import { Icon } from '../parts/icon.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Tile } from '../parts/tile.tsx';
import { useWorkbench } from '../place/context.ts';
import { linkTo } from '../place/route.ts';
import { fetchFolder } from '../remote/calls.ts';

const KINDS = { folder: 'Collection', xml: 'XML document', binary: 'Binary file' };

export function CollectionView({ folder }: { folder: string }): JSX.Element {
  const { overview, revision, chooseFiles } = useWorkbench();
  const page = useRemote((signal) => fetchFolder(folder, undefined, signal), [revision, overview.documents]);
  const adding = overview.mayWrite && (
    <Button icon="upload" look="primary" onClick={chooseFiles}>
      Add files
    </Button>
  );
  return (
    <Loaded remote={page}>
      {(contents) =>
        contents.total === 0 ? (
          <Empty icon="upload" title={folder === '' ? 'This database is empty' : 'This collection is empty'}>
            {overview.mayWrite && <p>Drop XML files or whole folders anywhere on this page. They may be gzipped.</p>}
            {adding}
            <p>
              From a terminal: <code>deweydb import {location.origin} FILE</code>
            </p>
          </Empty>
        ) : (
          <div class="page scrolls">
            <div class="title">
              <h1 class="clipped">{folder === '' ? 'All documents' : folder}</h1>
              {overview.mayWrite && <span class="muted">Drop files or folders anywhere, or</span>}
              {adding}
            </div>
            {folder === '' && (
              <dl class="tiles">
                <Tile label="Documents" value={formatCount(overview.documents)} />
                <Tile label="Nodes" value={formatCount(overview.nodes)} />
                <Tile label="Size" value={formatBytes(overview.bytes)} />
                <Tile label="Last commit" value={formatCount(overview.sequence)} />
              </dl>
            )}
            <Contents folder={folder} page={contents} />
          </div>
        )
      }
    </Loaded>
  );
}

function Contents({ folder, page }: { folder: string; page: FolderPage }): JSX.Element {
  return (
    <div class="card">
      <table>
        <thead>
          <tr>
            <th>Name</th>
            <th>Kind</th>
            <th class="number">Holds</th>
          </tr>
        </thead>
        <tbody>
          {page.entries.map(({ name, kind, size }) => (
            <tr key={name}>
              <td>
                <a class="named" href={linkTo({ scope: name })}>
                  <Icon name={kind === 'binary' ? 'file' : kind} />
                  {name.slice(folder.length)}
                </a>
              </td>
              <td class="muted">{KINDS[kind]}</td>
              <td class="number">{kind !== 'binary' && counted(size, kind === 'folder' ? 'document' : 'node')}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {page.next !== null && (
        <p class="muted aside">
          These are the first names of {counted(page.total, 'document')}. Find the others in the list at the side.
        </p>
      )}
    </div>
  );
}
