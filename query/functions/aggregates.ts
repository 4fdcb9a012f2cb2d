import type { BuiltIn } from './definition.ts';

export const AGGREGATE_FUNCTIONS: readonly BuiltIn[] = [];
