import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { Button } from '../parts/button.tsx';
import { counted, formatBytes, formatCount } from '../parts/format.ts';
import { useRedraw } from '../parts/hooks.ts';
import { Icon } from '../parts/icon.tsx';
import { linkTo } from '../place/route.ts';
import type { Upload, Uploads } from './uploads.ts';

/** What needs a look comes first. */
const ORDER: readonly Upload['state'][] = ['sending', 'failed', 'taken', 'queued', 'stored', 'cancelled'];
const SHOWN_MAX = 100;
const REDRAW_MS = 80;

export function UploadPanel({ uploads }: { uploads: Uploads }): ComponentChildren {
  const redraw = useRedraw();
  useLayoutEffect(() => {
    let timer: number | undefined;
    uploads.onChange = () => {
      timer ??= window.setTimeout(() => {
        timer = undefined;
        redraw();
      }, REDRAW_MS);
    };
    const warn = (event: Event): unknown => uploads.isBusy && event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => {
      clearTimeout(timer);
      uploads.cancel();
      removeEventListener('beforeunload', warn);
    };
  }, []);
  const { all, isBusy } = uploads;
  if (all.length === 0) return null;
  const withState = (state: Upload['state']): Upload[] => all.filter((upload) => upload.state === state);
  const taken = withState('taken');
  const sum = (bytesOf: (upload: Upload) => number): number => all.reduce((bytes, each) => bytes + bytesOf(each), 0);
  const done = sum(({ state, sentBytes, file }) =>
    state === 'queued' ? 0 : state === 'sending' ? sentBytes : file.size,
  );
  return (
    <section class="card uploads" aria-label="Uploads">
      <div class="bar">
        <h2 aria-live="polite">
          Stored {formatCount(withState('stored').length)} of {counted(all.length, 'file')}
        </h2>
        {taken.length > 1 && <Button onClick={() => taken.map((each) => uploads.replace(each))}>Replace all</Button>}
        {isBusy ? (
          <Button onClick={() => uploads.cancel()}>Cancel</Button>
        ) : (
          <Button icon="close" title="Close" onClick={() => uploads.clear()} />
        )}
      </div>
      {isBusy && all.length > 1 && <progress aria-label="All files" value={done} max={sum(({ file }) => file.size)} />}
      <ul class="scrolls">
        {ORDER.flatMap(withState)
          .slice(0, SHOWN_MAX)
          .map((upload) => (
            <Row key={upload} upload={upload} onReplace={() => uploads.replace(upload)} />
          ))}
      </ul>
    </section>
  );
}

function Row({ upload, onReplace }: { upload: Upload; onReplace: () => void }): JSX.Element {
  const { name, file, state, sentBytes, problem } = upload;
  const size = formatBytes(file.size);
  const progress = sentBytes < file.size ? `${formatBytes(sentBytes)} of ${size}` : 'Committing…';
  const note = { queued: size, sending: progress, stored: size, taken: 'Exists', failed: '', cancelled: 'Cancelled' };
  return (
    <li class={state}>
      <Icon name={state === 'stored' ? 'check' : state === 'failed' || state === 'taken' ? 'alert' : 'file'} />
      <span class="clipped" title={name}>
        {state === 'stored' ? <a href={linkTo({ view: 'browse', scope: name })}>{name}</a> : name}
      </span>
      <span class="figure">{note[state]}</span>
      {state === 'taken' && <Button onClick={onReplace}>Replace</Button>}
      {state === 'sending' && <progress aria-label={name} value={sentBytes} max={file.size} />}
      {state === 'failed' && <p role="alert">{problem?.message}</p>}
    </li>
  );
}
