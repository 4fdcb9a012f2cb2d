/** What a set does alike with each of its streams. */
import {
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamManager,
  StorageType,
  type StreamConfig,
} from '@nats-io/jetstream';

/** Newer servers may give the second code for a key that is replicated. */
const OVERTAKEN: readonly number[] = [
  JetStreamApiCodes.StreamWrongLastSequence,
  JetStreamApiCodes.StreamWrongLastSequenceUnknown,
];

export function isOvertaken(error: unknown): boolean {
  return error instanceof JetStreamApiError && OVERTAKEN.includes(error.code);
}

export function isMissingStream(error: unknown): boolean {
  return error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound;
}

/** It does nothing if the stream is there. */
export async function createStream(
  { streams }: JetStreamManager,
  config: Partial<StreamConfig> & { name: string },
): Promise<void> {
  try {
    await streams.info(config.name);
  } catch (error) {
    if (!isMissingStream(error)) throw error;
    await streams.add({ storage: StorageType.File, deny_delete: true, ...config });
  }
}

/** Those that have a message. It needs no consumer. */
export async function subjectsOf({ streams }: JetStreamManager, stream: string, filter: string): Promise<string[]> {
  return Object.keys((await streams.info(stream, { subjects_filter: filter })).state.subjects ?? {});
}
