export type { ServeOptions, ServerLimits } from './options.ts';
export { type Server, serve } from './serve.ts';
