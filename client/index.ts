export { DeweyError, type ErrorCode } from '../base/errors.ts';
export type { ClusterStatus, MemberStatus } from '../cluster/options.ts';
export { type XmlFragment, type XmlValue, xml } from '../xml/fragment.ts';
export { type ConnectOptions, connect } from './connect.ts';
export type { RemoteDatabase } from './database.ts';
export type { RemoteContent, RemoteHandle } from './handle.ts';
export type { ReadFrom } from './read-from.ts';
export type { SplitQueryOptions } from './split.ts';
export type { RemoteTransaction } from './transaction.ts';
