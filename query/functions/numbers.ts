import type { BuiltIn } from './definition.ts';

export const NUMBER_FUNCTIONS: readonly BuiltIn[] = [];
