/** What a query worker loads when deweydb runs from its source. A thread inherits no loader from tsx or vitest. */
import { register } from 'tsx/esm/api';

register();

export const { step, drop } = await import(new URL('../api/workers/worker.ts', import.meta.url).href);
