/** Without `nats-server`, the tests that need it are skipped. */
import { hasNats, NATS_NEEDED, natsServer } from '../../bench/cluster/local-set.ts';

export { hasNats };

if (!hasNats) console.warn(`The tests of replica sets are skipped. ${NATS_NEEDED}`);

export async function startNats(folder, flags) {
  return (await natsServer(folder, 'nats', flags)).start();
}
