import type { BuiltIn } from './definition.ts';

export const ARRAY_FUNCTIONS: readonly BuiltIn[] = [];
