import { open } from '../../../api/index.ts';

/** Several test files share it, so none closes it. */
export const db = await open(':memory:');

export type Output = NonNullable<Parameters<typeof db.serialize>[1]>['output'];

/** The serialized result, or the code of the error. */
export async function outcomeOf(query: string, output?: Output): Promise<unknown> {
  try {
    return await db.serialize(query, { output });
  } catch (error) {
    return (error as { code?: string }).code ?? error;
  }
}
