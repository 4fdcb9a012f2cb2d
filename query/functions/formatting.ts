import type { BuiltIn } from './definition.ts';

export const FORMATTING_FUNCTIONS: readonly BuiltIn[] = [];
