/** Every request that the page makes. */
import type { BrowsedNode, ChildrenPage, FolderPage, NodeDetails, PagePlace } from '../../api/browse.ts';
import type { PathSummary, PathsOptions } from '../../api/paths.ts';
import type { SearchOptions } from '../../api/search/options.ts';
import type { CommitResult } from '../../api/transaction.ts';
import type { Overview, RunResult, UploadPlan } from '../../api/wire/workbench.ts';
import type { ClusterStatus } from '../../cluster/options.ts';
import type { Completions, Relaxation } from '../../query/completion/results.ts';
import type { PlanData } from '../../query/explain/plan.ts';
import type { SearchResult } from '../../search/results.ts';
import type { Activity } from '../../txn/activity.ts';
import { get, post, putFile, request, withParameters } from './request.ts';
import { saveResponse, saveUrl } from './saving.ts';

export type { Overview, RunResult };

export interface Query {
  readonly query: string;
  readonly document: string | undefined;
}

export interface Updated extends CommitResult {
  readonly changed: boolean;
}

/** As much of a file as tells whether it is XML. */
const HEAD_BYTES = 4096;

/** The slashes are encoded too, so that the browser cannot take a part such as `..` for a way up. */
function documentUrl(name: string): string {
  return `documents/${encodeURIComponent(name)}`;
}

export function fetchOverview(signal?: AbortSignal): Promise<Overview> {
  return get('workbench/overview', {}, signal);
}

export function fetchFolder(prefix: string, from: string | undefined, signal: AbortSignal): Promise<FolderPage> {
  return get('workbench/folder', { prefix, from }, signal);
}

export function fetchNode(document: string, id: string, signal: AbortSignal): Promise<NodeDetails> {
  return get('workbench/node', { document, id }, signal);
}

export function fetchChildren(document: string, id: string, place: PagePlace): Promise<ChildrenPage> {
  return get('workbench/children', { document, id, ...place });
}

export function fetchPaths(options: PathsOptions, signal?: AbortSignal): Promise<PathSummary> {
  return get('workbench/paths', options, signal);
}

export function fetchActivity(signal: AbortSignal): Promise<Activity> {
  return get('workbench/activity', {}, signal);
}

export function saveValue(document: string, { ref, value: shown }: BrowsedNode, value: string): Promise<CommitResult> {
  return post('workbench/value', { document, ref, shown, value });
}

export async function planUpload(name: string, file: Blob, signal: AbortSignal): Promise<UploadPlan> {
  const head = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
  return post('workbench/upload-plan', { name, head: btoa(String.fromCharCode(...head)) }, signal);
}

interface Storing {
  readonly isXml: boolean;
  readonly mayReplace: boolean;
  readonly signal: AbortSignal;
  onProgress(bytes: number): void;
}

export function storeFile(name: string, file: Blob, { isXml, mayReplace, ...sending }: Storing): Promise<void> {
  const url = withParameters(documentUrl(name), { binary: !isXml });
  return putFile(url, file, { ...sending, headers: mayReplace ? {} : { 'if-none-match': '*' } });
}

export function saveDocument(name: string): Promise<void> {
  return saveUrl(documentUrl(name), name.slice(name.lastIndexOf('/') + 1));
}

export function renameDocument(from: string, to: string): Promise<CommitResult> {
  return post('rename', { from, to });
}

export function removeDocument(name: string): Promise<unknown> {
  return request('DELETE', documentUrl(name));
}

export function checkQuery(query: Query, signal: AbortSignal): Promise<{ isUpdating: boolean }> {
  return post('workbench/check', query, signal);
}

export function runQuery(query: Query, signal: AbortSignal): Promise<RunResult> {
  return post('workbench/run', query, signal);
}

export function runUpdate(query: Query, signal: AbortSignal): Promise<Updated> {
  return post('update', query, signal);
}

export function explainQuery(query: Query, signal: AbortSignal): Promise<PlanData> {
  return post('explain', { ...query, analyze: true }, signal);
}

export function completeQuery(query: Query, position: number, signal: AbortSignal): Promise<Completions> {
  return post('complete', { ...query, position }, signal);
}

export async function relaxQuery(query: Query, signal: AbortSignal): Promise<Relaxation[]> {
  return (await post<{ relaxations: Relaxation[] }>('relax', query, signal)).relaxations;
}

/** As XML where that can say it, and otherwise in the form that can say anything. */
export async function saveResult(query: Query, isXml: boolean): Promise<void> {
  const output = { method: isXml ? 'xml' : 'adaptive', 'item-separator': '\n' };
  await saveResponse(await request('POST', 'serialize', { ...query, output }), isXml ? 'result.xml' : 'result.txt');
}

export function search(words: string, options: SearchOptions, signal: AbortSignal): Promise<SearchResult> {
  return get('search', { words, ...options }, signal);
}

export function buildWordIndex(): Promise<CommitResult> {
  return post('indexes', { fullText: true });
}

export function fetchCluster(signal: AbortSignal): Promise<ClusterStatus> {
  return get('cluster', {}, signal);
}
