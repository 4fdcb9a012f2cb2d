import type { BuiltIn } from './definition.ts';

export const NODE_FUNCTIONS: readonly BuiltIn[] = [];
