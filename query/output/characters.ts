/** The last steps of serialization: character maps, Unicode normalization, and what the encoding can hold. */
import { hasCode } from '../../base/errors.ts';
import { type OutputEncoding, outputEncoding } from '../../xml/encoding/encoder.ts';
import { type Escape, findUnwritable, referenceUnwritable } from '../../xml/escape.ts';
import { codePointLabel } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { quote } from '../values/describe.ts';
import { checkCombiningMarks, convertWhole } from '../values/text.ts';
import type { OutputParameters } from './settings.ts';
import type { TextOutput } from './text-output.ts';

const FORMS = ['none', 'NFC', 'NFD', 'NFKC', 'NFKD', 'fully-normalized'];

export function encodingOf({ encoding }: OutputParameters): OutputEncoding {
  try {
    return outputEncoding(encoding);
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
    const remedy = 'Use a name such as UTF-8, UTF-16, ISO-8859-1 or Shift_JIS.';
    throw queryError('SESU0007', `The encoding ${quote(encoding)} is not supported. ${remedy}`);
  }
}

export function normalized(value: string, form: string, run: Run): string {
  checkCombiningMarks(value);
  return convertWhole(value, run, (text) => text.normalize(form));
}

export class Characters {
  readonly encoding: OutputEncoding;
  readonly #output: TextOutput;
  readonly #run: Run;
  readonly #form: string;
  readonly #map: ReadonlyMap<string, string>;

  constructor(parameters: OutputParameters, output: TextOutput, run: Run) {
    this.#run = run;
    this.encoding = encodingOf(parameters);
    this.#output = output;
    this.#form = parameters['normalization-form'];
    this.#map = parameters['use-character-maps'];
    if (FORMS.includes(this.#form)) return;
    const remedy = `Use one of ${FORMS.join(', ')}.`;
    throw queryError('SESU0011', `The normalization form ${quote(this.#form)} is not supported. ${remedy}`);
  }

  /** Writes a value. What a character is mapped to is neither normalised nor escaped. */
  write(value: string, escaper: Escape): void {
    let start = 0;
    if (this.#map.size > 0) {
      let end = 0;
      for (const character of value) {
        this.#run.tick();
        const replacement = this.#map.get(character);
        if (replacement !== undefined) {
          this.#writeUnmapped(value.slice(start, end), escaper);
          this.#output.write(this.literal(replacement));
          start = end + character.length;
        }
        end += character.length;
      }
    }
    this.#writeUnmapped(value.slice(start), escaper);
  }

  #writeUnmapped(value: string, escaper: Escape): void {
    this.#output.writeEscaped(this.normalize(value), escaper);
  }

  normalize(value: string): string {
    if (this.#form === 'none') return value;
    if (this.#form !== 'fully-normalized') return normalized(value, this.#form, this.#run);
    if (!/^\p{M}/u.test(value)) return normalized(value, 'NFC', this.#run);
    throw queryError('SERE0012', `${quote(value)} begins with a combining character, so it is not fully normalized.`);
  }

  /** Makes an escape also write references for what the encoding lacks. */
  referencing(escaper: Escape): Escape {
    const { has } = this.encoding;
    return has === undefined ? escaper : (value) => referenceUnwritable(escaper(value), has);
  }

  /** Checks text that stands where there are no references. */
  readonly literal = (text: string): string => {
    const { has, declared } = this.encoding;
    const character = has === undefined ? undefined : findUnwritable(text, has);
    if (character === undefined) return text;
    const label = codePointLabel(character.codePointAt(0) as number);
    throw queryError(
      'SERE0008',
      `${declared} lacks the character ${label} of ${quote(text)}, and no reference can stand there. Use UTF-8.`,
    );
  };
}
