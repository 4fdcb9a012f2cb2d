import type { BuiltIn } from './definition.ts';

export const CONTEXT_FUNCTIONS: readonly BuiltIn[] = [];
