import type { BuiltIn } from './definition.ts';

export const RESOURCE_FUNCTIONS: readonly BuiltIn[] = [];
