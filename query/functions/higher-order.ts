import type { BuiltIn } from './definition.ts';

export const HIGHER_ORDER_FUNCTIONS: readonly BuiltIn[] = [];
