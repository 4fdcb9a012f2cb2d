/** The cases that deweydb misses, each with its reason. A listed case that passes fails the run until it is removed. */
export const knownFailures: ReadonlyMap<string, string> = new Map([]);
