import type { BuiltIn } from './definition.ts';

export const SEQUENCE_FUNCTIONS: readonly BuiltIn[] = [];
