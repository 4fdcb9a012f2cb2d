import type { DeweyError, ErrorDetails } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';

const MEBI = 1024 * 1024;

/** The limits on input beyond those of base/limits.ts. docs/xml.md states each. Lengths count characters. */
export const inputLimits = {
  /** One comment or processing instruction. */
  commentLength: 16 * MEBI,
  /** All the attributes of one element together: room for one value of the greatest size, and more. */
  tagLength: limits.valueBytes + 64 * MEBI,
  /** White space in a row inside a tag, or before the first one. */
  paddingLength: MEBI,
  /** The comments and instructions before the root element, which wait in memory until the prolog is known. */
  prologLength: 32 * MEBI,
  prologNodes: 100_000,
  /** The namespace declarations on all open elements together. */
  namespacesInScope: 100_000,
  /** The DOCTYPE with every external DTD file that it reads. */
  dtdLength: 16 * MEBI,
  externalEntityBytes: 256 * MEBI,
  entityDepth: 128,
  /** Entities and attribute defaults may add this much, plus `expansionRatio` times the input read so far. */
  expansionAllowance: 8 * MEBI,
  expansionRatio: 50,
  /** Charged for each reference and default on top of its text, so that empty ones are not free. */
  expansionOverhead: 16,
  /**
   * Deflate cannot pass about 1,030 to 1, and comes near that only on a run with a period of a few bytes.
   * Identical rows reach about 500 to 1, and are let through until they grow very large.
   */
  gzipRatios: [
    { pastBytes: 32 * MEBI, ratio: 700 },
    { pastBytes: 1024 * MEBI, ratio: 200 },
  ],
} as const;

export function nameTooLong(place: ErrorDetails): DeweyError {
  return limitError('the length of a name', limits.xmlNameLength, '', place);
}

export function valueTooLarge(place: ErrorDetails): DeweyError {
  const remedy = 'Split the value, or store it as a binary file.';
  return limitError('the bytes in one text or attribute value', limits.valueBytes, remedy, place);
}

export function tooManyAttributes(place: ErrorDetails): DeweyError {
  return limitError('the number of attributes on one element', limits.attributesPerElement, '', place);
}

export function dtdTooLarge(place: ErrorDetails): DeweyError {
  return limitError('the length of the DTD', inputLimits.dtdLength, '', place);
}

export function entitiesTooDeep(place: ErrorDetails): DeweyError {
  return limitError('the depth of nested entities', inputLimits.entityDepth, '', place);
}

export function entityTooLarge(place: ErrorDetails): DeweyError {
  return limitError('the bytes in an external entity', inputLimits.externalEntityBytes, '', place);
}
