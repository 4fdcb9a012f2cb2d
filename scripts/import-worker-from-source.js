/** What an import's thread loads when deweydb runs from its source. A thread inherits no loader from tsx or vitest. */
import { register } from 'tsx/esm/api';

register();

await import(new URL('../txn/import-thread/worker.ts', import.meta.url).href);
