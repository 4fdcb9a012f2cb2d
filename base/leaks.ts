interface Watch {
  readonly release: () => void;
  readonly warning: string;
}

const registry = new FinalizationRegistry<Watch>(({ release, warning }) => {
  release();
  process.emitWarning(warning, { code: 'DEWEYDB_LEAK' });
});

/**
 * Calls `release`, with a process warning, if `holder` is collected before the function that this gives is called.
 * `release` must not lead to `holder`, or that never happens.
 */
export function watchForLeak(holder: object, release: () => void, warning: string): () => void {
  const watch: Watch = { release, warning };
  registry.register(holder, watch, watch);
  return () => registry.unregister(watch);
}
