import type { Route } from '../route.ts';
import { WORKBENCH_ROUTES } from '../workbench/index.ts';
import { CHANGES_ROUTE } from './changes.ts';
import { CLUSTER_ROUTES } from './cluster.ts';
import { DOCUMENT_ROUTES } from './documents.ts';
import { MAINTENANCE_ROUTES } from './maintenance.ts';
import { NODE_ROUTES } from './nodes.ts';
import { PART_ROUTES } from './parts.ts';
import { QUERY_ROUTES } from './queries.ts';
import { SEARCH_ROUTES } from './search.ts';
import { STATUS_ROUTES } from './status.ts';
import { TRANSACTION_ROUTES } from './transactions.ts';

export const ROUTES: readonly Route[] = [
  ...DOCUMENT_ROUTES,
  ...NODE_ROUTES,
  ...QUERY_ROUTES,
  ...PART_ROUTES,
  ...SEARCH_ROUTES,
  ...TRANSACTION_ROUTES,
  CHANGES_ROUTE,
  ...MAINTENANCE_ROUTES,
  ...CLUSTER_ROUTES,
  ...STATUS_ROUTES,
  ...WORKBENCH_ROUTES,
];
