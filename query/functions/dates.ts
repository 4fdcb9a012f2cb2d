import type { BuiltIn } from './definition.ts';

export const DATE_FUNCTIONS: readonly BuiltIn[] = [];
