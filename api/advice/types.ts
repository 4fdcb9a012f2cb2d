/** What `advise` takes and gives. */
import { limitError, limits } from '../../base/limits.ts';
import {
  A_SIGNAL,
  A_STRING,
  aWholeNumber,
  checkArgument,
  checkOptions,
  orInfinity,
  type Rules,
} from '../../base/options.ts';
import { checkQuery, copyOptions, QUERY_RULES, type QueryOptions } from '../query/options.ts';

/** A query or an update, with the options that it is run with. */
export interface WorkloadItem extends Omit<QueryOptions, 'signal' | 'onTrace'> {
  readonly text: string;
  /** How often it runs, in any period that is the same for all items. The default is 1. */
  readonly frequency?: number;
  /** What an error calls it. */
  readonly name?: string;
}

export interface AdviseOptions {
  /** The context document of the items that name none. */
  readonly document?: string;
  /** The most that the value index may take. */
  readonly budgetBytes?: number;
  readonly signal?: AbortSignal;
}

/** Times are estimates for the whole workload, with its frequencies. */
export interface PathAdvice {
  /** Such as `/site/people/person/@id`. */
  readonly path: string;
  /** Any but `'earns'` is the reason to leave it out. */
  readonly verdict: 'earns' | 'budget' | 'upkeep' | 'no-gain' | 'unused';
  readonly nodes: number;
  /** What its entries in the value index take, or would take. */
  readonly bytes: number;
  readonly savingMs: number;
  readonly upkeepMs: number;
  /** Whether it is in the value index now. */
  readonly isIndexed: boolean;
}

export interface Advice {
  /** By verdict, in the order above, and then the most important first. */
  readonly paths: readonly PathAdvice[];
  /** For `setIndexes`, in place of the present patterns. */
  readonly exclude: readonly string[];
  /** The size of the value index with those exclusions. */
  readonly bytes: number;
  readonly presentBytes: number;
  /** How much less time the workload would take than it does now. A budget can make it negative. */
  readonly gainMs: number;
}

/** An item that has been checked. */
export interface Job {
  readonly name: string;
  readonly text: string;
  readonly frequency: number;
  readonly options: QueryOptions;
}

const { signal: _signal, onTrace: _onTrace, ...RUN_RULES } = QUERY_RULES;

const ITEM_RULES: Rules<WorkloadItem> = {
  text: A_STRING,
  frequency: { expected: 'a number from 0', accepts: (value) => Number.isFinite(value) && (value as number) >= 0 },
  name: A_STRING,
  ...RUN_RULES,
};

const ADVISE_RULES: Rules<AdviseOptions> = {
  document: QUERY_RULES.document,
  budgetBytes: orInfinity(aWholeNumber(0)),
  signal: A_SIGNAL,
};

export function checkWorkload(workload: readonly (string | WorkloadItem)[], options: AdviseOptions | undefined): Job[] {
  checkArgument('The workload of advise', workload, {
    expected: 'an array of at least one query or update, each a string or { text, frequency, variables }',
    accepts: (value) => Array.isArray(value) && value.length > 0,
  });
  if (workload.length > limits.workloadItems) {
    throw limitError(
      'the number of items in a workload',
      limits.workloadItems,
      'List each text once, with its frequency.',
    );
  }
  checkOptions('advise', options, ADVISE_RULES);
  return Array.from(workload, (given, index) => {
    const item: WorkloadItem = typeof given === 'string' ? { text: given } : (given ?? null);
    const name = typeof item?.name === 'string' ? item.name : `workload[${index}]`;
    checkOptions(name, item, ITEM_RULES);
    const { text, frequency = 1, name: _name, ...own } = item;
    checkArgument(`The text of ${name}`, text, A_STRING);
    const document = own.document ?? (own.contextItem === undefined ? options?.document : undefined);
    const checked = checkQuery(name, text, { ...own, document, signal: options?.signal }, QUERY_RULES);
    return { name, text, frequency, options: copyOptions(checked) };
  });
}
