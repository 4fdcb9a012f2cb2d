import { DeweyError } from '../base/errors.ts';

export type TransactionState = 'open' | 'committing' | 'committed' | 'rolled-back';

export function transactionEnded(state: TransactionState): DeweyError {
  const how = { open: '', committing: 'is committing', committed: 'has committed', 'rolled-back': 'was rolled back' };
  return new DeweyError(
    'CLOSED',
    `The transaction ${how[state]}, so it and its handles take no more calls. Await every call before it ends; ` +
      "to use a node later, keep its nodeId or ref and find it with another transaction's node().",
  );
}
