import type { BuiltIn } from './definition.ts';

export const STRING_FUNCTIONS: readonly BuiltIn[] = [];
