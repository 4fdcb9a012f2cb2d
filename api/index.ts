export { DeweyError, type ErrorCode } from '../base/errors.ts';
export type { Cluster, ClusterOptions, ClusterStatus, MemberStatus, Role } from '../cluster/options.ts';
export type { Change, NodeChange } from '../nodes/changes.ts';
export type { Space } from '../nodes/space.ts';
export type { Isolation } from '../nodes/workspace.ts';
export type { Completion, Completions, Relaxation } from '../query/completion/results.ts';
export type { PlanActuals, PlanNode, PlanPath } from '../query/explain/plan.ts';
export type { Resource, ResourceRequest } from '../query/runtime/host.ts';
export type { NodeKind } from '../records/record.ts';
export type { SearchHit, SearchResult, SearchSuggestion, Snippet } from '../search/results.ts';
export type { ActiveTransaction, Activity, Deadlock, LockInfo, LockWaitInfo } from '../txn/activity.ts';
export type { ChangesOptions, CommitChanges } from '../txn/change-feed.ts';
export type { CheckResult } from '../txn/check.ts';
export type { CompactOptions, CompactResult } from '../txn/compaction.ts';
export type { IndexOptions, IndexProgress, SetIndexesOptions } from '../txn/index-settings.ts';
export type { ReachOptions } from '../txn/reach.ts';
export type { Idempotent, TransactionOptions } from '../txn/settings.ts';
export type { SnapshotStats } from '../txn/snapshots.ts';
export type { StatsOptions } from '../txn/stats.ts';
export type { Durability } from '../wal/log.ts';
export { type XmlFragment, type XmlValue, xml } from '../xml/fragment.ts';
export type { DtdRequest, DtdResolver } from '../xml/parse.ts';
export type { XmlSource } from '../xml/source.ts';
export type { Advice, AdviseOptions, PathAdvice, WorkloadItem } from './advice/types.ts';
export type {
  CommitOptions,
  GetOptions,
  OpenOptions,
  PutBinaryOptions,
  PutFileOptions,
  PutOptions,
  StreamOptions,
} from './arguments.ts';
export type { Database, Stats } from './database.ts';
export type { SnapshotAttr } from './dom/attribute.ts';
export type { SnapshotNamedNodeMap } from './dom/attribute-map.ts';
export type { SnapshotComment, SnapshotProcessingInstruction, SnapshotText } from './dom/character-data.ts';
export type { SnapshotDocument } from './dom/document.ts';
export type { SnapshotDocumentType } from './dom/document-type.ts';
export type { SnapshotElement } from './dom/element.ts';
export type { SnapshotNodeList } from './dom/list.ts';
export type { SnapshotChildNode, SnapshotNode, SnapshotParentNode } from './dom/types.ts';
export type { EventAttribute, XmlEvent } from './events.ts';
export type { ExportFolderResult } from './export-files.ts';
export type {
  ExportFileOptions,
  ExportFolderOptions,
  FileFailure,
  FolderProgress,
  PutFolderOptions,
} from './file-options.ts';
export type { SkippedFile } from './find-files.ts';
export type { InsertOptions, NodeContent, NodeHandle } from './node-handle.ts';
export { clusterStatus, open } from './open.ts';
export type { PathInfo, PathSummary, PathsOptions } from './paths.ts';
export type { PutFolderResult } from './put-folder.ts';
export type { ConstructedNode } from './query/constructed-node.ts';
export type { DetachedNode } from './query/detached-node.ts';
export type { WorkerStats } from './query/dispatcher.ts';
export type {
  ExplainOptions,
  QueryOptions,
  QueryResolver,
  SerializeOptions,
  TransactionQueryOptions,
  UpdateOptions,
  VariableValue,
} from './query/options.ts';
export type { Plan } from './query/plan.ts';
export type { AtomicValue, QueryFunction, QueryValue } from './query/results.ts';
export type { CompleteOptions, RelaxOptions, SearchOptions } from './search/options.ts';
export type { DocumentInfo, Snapshot } from './snapshot.ts';
export type { ToObjectOptions, XmlObject } from './to-object.ts';
export type { CommitResult, NodeOptions, Transaction } from './transaction.ts';
