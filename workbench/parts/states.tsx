/** What a view shows in place of its content. */
import type { ComponentChildren, JSX } from 'preact';
import type { Problem } from '../remote/request.ts';
import { Button } from './button.tsx';
import type { Remote } from './hooks.ts';
import { Icon, type IconName } from './icon.tsx';

interface EmptyProps {
  readonly icon: IconName;
  readonly title: string;
  readonly children?: ComponentChildren;
}

export function Empty({ icon, title, children }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <span class="empty-icon">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Failure({ problem, children }: { problem: Problem; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="failure" role="alert">
      <Icon name="alert" />
      <p>
        <code>{problem.code}</code> {problem.message}
      </p>
      {children}
    </div>
  );
}

export function Loading({ children = 'Loading…' }: { children?: ComponentChildren }): JSX.Element {
  return (
    <p class="loading" role="status">
      <span class="spinner" />
      {children}
    </p>
  );
}

interface LoadedProps<Value> {
  readonly remote: Remote<Value>;
  readonly children: (value: Value) => ComponentChildren;
}

export function Loaded<Value>({ remote, children }: LoadedProps<Value>): ComponentChildren {
  if (remote.problem === undefined) return remote.value === undefined ? <Loading /> : children(remote.value);
  return (
    <Failure problem={remote.problem}>
      <Button onClick={remote.reload}>Try again</Button>
    </Failure>
  );
}
