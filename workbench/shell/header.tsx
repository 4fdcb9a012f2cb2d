import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../parts/button.tsx';
import { counted } from '../parts/format.ts';
import { Icon, type IconName } from '../parts/icon.tsx';
import { useWorkbench } from '../place/context.ts';
import { linkTo, VIEWS, type View } from '../place/route.ts';
import type { Overview } from '../remote/calls.ts';
import { hasToken } from '../remote/request.ts';
import { applyTheme, storedTheme, THEMES } from './theme.ts';

export const VIEW_NAMES: Record<View, string> = {
  browse: 'Browse',
  query: 'Query',
  search: 'Search',
  map: 'Map',
  live: 'Live',
};
const ICONS: Record<View, IconName> = { browse: 'tree', query: 'query', search: 'search', map: 'map', live: 'live' };

interface HeaderProps {
  readonly view: View;
  readonly isOnline: boolean;
  readonly onHelp: () => void;
  readonly onSignOut: () => void;
}

export function Logo(): JSX.Element {
  return (
    <span class="logo">
      <img src="workbench/assets/icon.svg" alt="" width={24} height={24} />
      <span>deweydb</span>
    </span>
  );
}

export function Header({ view, isOnline, onHelp, onSignOut }: HeaderProps): JSX.Element {
  const { overview } = useWorkbench();
  return (
    <header class="header">
      <Logo />
      <nav aria-label="Views">
        {VIEWS.map((each) => (
          <a key={each} href={linkTo({ view: each })} aria-current={each === view ? 'page' : undefined}>
            <Icon name={ICONS[each]} />
            <span>{VIEW_NAMES[each]}</span>
          </a>
        ))}
      </nav>
      {overview.member && <MemberBadge {...overview.member} />}
      {!overview.mayWrite && <span class="badge">Read-only</span>}
      <span class={`connection ${isOnline ? 'online' : 'offline'}`} role="status">
        {isOnline ? overview.name : 'No answer from the server'}
      </span>
      <ThemeButton />
      <Button icon="keyboard" title="Keyboard shortcuts" onClick={onHelp} />
      {hasToken() && <Button icon="leave" title="Sign out" onClick={onSignOut} />}
    </header>
  );
}

function MemberBadge({ name, role, lag, isStale }: NonNullable<Overview['member']>): JSX.Element {
  const state = isStale ? ', possibly stale' : lag > 0 ? `, ${counted(lag, 'commit')} behind` : '';
  return (
    <span class="badge" title={`The member ${name} of a replica set`}>
      {role === 'primary' ? 'Primary' : `Replica${state}`}
    </span>
  );
}

function ThemeButton(): JSX.Element {
  const [theme, setTheme] = useState(storedTheme);
  const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length];
  const change = (): void => {
    applyTheme(next);
    setTheme(next);
  };
  return <Button icon={theme} title={`Theme: ${theme}. Change to ${next}`} onClick={change} />;
}
