import type { BuiltIn } from './definition.ts';

export const JSON_FUNCTIONS: readonly BuiltIn[] = [];
