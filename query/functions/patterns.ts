import type { BuiltIn } from './definition.ts';

export const PATTERN_FUNCTIONS: readonly BuiltIn[] = [];
