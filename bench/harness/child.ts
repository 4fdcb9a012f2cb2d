/** The entry point of a measured process: runs one task and sends back its output. */
import type { Assignment, Task } from './context.ts';

process.once('message', async ({ module, name, input }: Assignment) => {
  const tasks: Record<string, Task<unknown, unknown>> = await import(module);
  const output = await tasks[name](input);
  process.send?.({ output }, () => process.exit(0));
});
