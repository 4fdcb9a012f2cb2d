import type { BuiltIn } from './definition.ts';

export const SERIALIZE_FUNCTIONS: readonly BuiltIn[] = [];
