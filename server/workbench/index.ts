import type { Route } from '../route.ts';
import { DATA_ROUTES } from './data.ts';
import { EDITOR_ROUTES } from './editor.ts';
import { PAGE_ROUTES } from './page.ts';

export const WORKBENCH_ROUTES: readonly Route[] = [...PAGE_ROUTES, ...DATA_ROUTES, ...EDITOR_ROUTES];
