import type { BuiltIn } from './definition.ts';

export const PUT_FUNCTIONS: readonly BuiltIn[] = [];
