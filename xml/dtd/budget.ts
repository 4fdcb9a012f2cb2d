import { limitError } from '../../base/limits.ts';
import type { Locate } from '../faults.ts';
import { inputLimits } from '../limits.ts';

/** Keeps what entities and attribute defaults add in proportion to the input. Amounts count characters. */
export class ExpansionBudget {
  inputLength = 0;
  spent = 0;

  /** Throws unless `cost` more could be spent. */
  check(cost: number, locate: Locate): void {
    const { expansionAllowance, expansionRatio } = inputLimits;
    if (this.spent + cost <= expansionAllowance + expansionRatio * this.inputLength) return;
    const what = 'the ratio of entity expansion and attribute defaults to the size of the input';
    throw limitError(what, expansionRatio, 'If the document is genuine, expand its entities first.', locate());
  }

  spend(cost: number, locate: Locate): void {
    this.check(cost, locate);
    this.spent += cost;
  }
}
