import type { BuiltIn } from './definition.ts';

export const NAME_FUNCTIONS: readonly BuiltIn[] = [];
