import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Overview } from '../remote/calls.ts';

/** What every view may use. */
export interface Workbench {
  readonly overview: Overview;
  /** It grows whenever this page has changed the database. What is shown loads again then. */
  readonly revision: number;
  changed(): void;
  notify(message: string): void;
  /** Puts a query into the editor, and runs it unless it is an update. */
  runQuery(text: string): void;
  chooseFiles(): void;
}

export const WorkbenchContext = createContext<Workbench | undefined>(undefined);

export function useWorkbench(): Workbench {
  return useContext(WorkbenchContext) as Workbench;
}
