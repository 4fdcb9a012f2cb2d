/** Where the user is. It is kept in the address, so links and the back button work. No address changes anything. */
import { useLayoutEffect } from 'preact/hooks';
import { useRedraw } from '../parts/hooks.ts';

export const VIEWS = ['browse', 'query', 'search', 'map', 'live'] as const;
export type View = (typeof VIEWS)[number];

export interface Route {
  readonly view: View;
  /** A document's name, a folder's with its last slash, or '' for the whole database. */
  readonly scope: string;
  readonly node: string;
  readonly words: string;
}

function currentRoute(): Route {
  const [, name, search] = /^#\/(\w*)\??(.*)$/s.exec(location.hash) ?? [];
  const values = new URLSearchParams(search);
  const value = (key: string): string => values.get(key) ?? '';
  const view = VIEWS.find((each) => each === name) ?? 'browse';
  return { view, scope: value('scope'), node: value('node'), words: value('words') };
}

/** A link to the present place with some changes. A node belongs to its document, so it does not follow to another. */
export function linkTo(changes: Partial<Route>): string {
  const current = currentRoute();
  const { view, ...rest } = { ...current, ...(changes.scope !== undefined && { node: '' }), ...changes };
  const search = String(new URLSearchParams(Object.entries(rest).filter(([, value]) => value !== '')));
  return `#/${view}${search === '' ? '' : `?${search}`}`;
}

export function linkToNode({ document, nodeId }: { document: string; nodeId: string }): string {
  return linkTo({ view: 'browse', scope: document, node: nodeId });
}

export function go(changes: Partial<Route>): void {
  location.hash = linkTo(changes);
}

/** The same, with no step for the back button. */
export function stay(changes: Partial<Route>): void {
  location.replace(linkTo(changes));
}

/**
 * `popstate` comes as the address changes, and `hashchange` only after the keys that are waiting, which would then go
 * to the view that the user has left.
 */
export function useRoute(): Route {
  const redraw = useRedraw();
  useLayoutEffect(() => {
    addEventListener('popstate', redraw);
    return () => removeEventListener('popstate', redraw);
  }, []);
  return currentRoute();
}
