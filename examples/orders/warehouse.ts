/** Ships each order once it has been committed. It learns of them from the change feed, and holds up no customer. */
import type { Database, SnapshotElement } from 'deweydb';
import { SHOP } from './shop.ts';

/** Runs until the database closes. */
export async function shipOrders(db: Database): Promise<void> {
  // A snapshot has what was left over from the last run, and the feed goes on from that very commit.
  const { since, waiting } = await db.read((snapshot) => ({
    since: snapshot.sequence,
    waiting: snapshot
      .query<SnapshotElement>('//order[@status = "placed"]', { document: SHOP })
      .map((order) => order.nodeId),
  }));
  for (const nodeId of waiting) await ship(db, nodeId);

  for await (const { changes } of db.changes({ since })) {
    for (const change of changes) {
      const isOrder = change.type === 'insert' && change.kind === 'element' && change.name === 'order';
      if (isOrder && change.document === SHOP) await ship(db, change.nodeId);
    }
  }
}

async function ship(db: Database, nodeId: string): Promise<void> {
  const id = await db.transaction(async (tx) => {
    const order = await tx.node(SHOP, nodeId, { forUpdate: true });
    await order?.setAttribute('status', 'shipped');
    return order?.getAttribute('id');
  });
  console.log(`Shipped order ${id}`);
}
