import type { Route } from '../route.ts';
import { DOCUMENT_ROUTES } from './documents.ts';
import { QUERY_ROUTES } from './queries.ts';

export const ROUTES: readonly Route[] = [...DOCUMENT_ROUTES, ...QUERY_ROUTES];
