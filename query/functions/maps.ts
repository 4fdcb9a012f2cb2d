import type { BuiltIn } from './definition.ts';

export const MAP_FUNCTIONS: readonly BuiltIn[] = [];
