/** The shop is one document. Orders for different products never wait for each other, and no stock is sold twice. */
import { type Database, type DetachedNode, xml } from 'deweydb';

export const SHOP = 'shop.xml';

/** How many of each product, by its SKU. */
export type Basket = Record<string, number>;

/** Thrown from a transaction, it undoes what that had changed. */
export class Refusal extends Error {}

const ORDER_BY_ID = '/shop/orders/order[@id = $id]';

/** Takes the goods from stock and records the order, or does neither. An id that is placed again changes nothing. */
export function placeOrder(db: Database, id: string, basket: Basket): Promise<'placed' | 'known'> {
  // After a deadlock the body runs again, so it does nothing but read and change the database.
  return db.transaction(async (tx) => {
    // Finding nothing locks the id too: of two requests with the same one, only one gets past here.
    const [known] = await tx.query(ORDER_BY_ID, { document: SHOP, variables: { id } });
    if (known !== undefined) return 'known';

    const lines = [];
    for (const [sku, quantity] of Object.entries(basket)) {
      // With forUpdate, buyers of the same product take turns from the read on.
      const [product] = await tx.query('/shop/products/product[@sku = $sku]', {
        document: SHOP,
        variables: { sku },
        forUpdate: true,
      });
      if (product === undefined) throw new Refusal(`There is no product "${sku}".`);
      const [stock] = await tx.query('stock', { contextItem: product });
      const left = Number(await stock.getValue());
      if (left < quantity) throw new Refusal(`Only ${left} of "${sku}" are left.`);
      await stock.setValue(String(left - quantity));
      lines.push(xml`<line sku=${sku} quantity=${quantity} cents=${await product.getAttribute('cents')}/>`);
    }

    // Without anyOrder, every order would wait here for the one before it.
    const [orders] = await tx.query('/shop/orders', { document: SHOP });
    await orders.append(xml`<order id=${id} status="placed">${lines}</order>`, { anyOrder: true });
    return 'placed';
  });
}

/** Queries outside a transaction read a snapshot, and wait for no writer. */
export async function findOrder(db: Database, id: string): Promise<string | undefined> {
  const [order] = await db.query<DetachedNode>(ORDER_BY_ID, { document: SHOP, variables: { id } });
  return order?.toString();
}

export function report(db: Database): Promise<string> {
  const text = `map {
    "stock": map:merge(//product ! map { string(@sku): xs:integer(stock) }),
    "orders": count(//order),
    "shipped": count(//order[@status = "shipped"]),
    "cents": sum(//line ! (@quantity * @cents))
  }`;
  return db.serialize(text, { document: SHOP, output: { method: 'json' } });
}
