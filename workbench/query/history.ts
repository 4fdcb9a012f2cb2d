/** The queries that this tab has run. They may quote stored data, so they go when it closes. */
import { recall, remember } from '../storage.ts';

const KEPT_MAX = 30;

/** Newest first. */
export function pastQueries(): string[] {
  return JSON.parse(recall('sessionStorage', 'history') ?? '[]');
}

export function addToHistory(text: string): void {
  const queries = [text, ...pastQueries().filter((past) => past !== text)];
  remember('sessionStorage', 'history', JSON.stringify(queries.slice(0, KEPT_MAX)));
}
