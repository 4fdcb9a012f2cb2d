import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { PreviewItem } from '../../api/query/preview.ts';
import { counted } from '../parts/format.ts';
import { Markup } from '../parts/markup.tsx';
import { linkToNode } from '../place/route.ts';

const COLUMNS_MAX = 40;
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

interface ItemsProps {
  readonly items: readonly PreviewItem[];
}

/** The document is named only where a DeweyID alone would not tell. */
function Origin({ item: { stored, type }, items }: ItemsProps & { item: PreviewItem }): ComponentChildren {
  if (stored === null) return <span class="row-id">{type}</span>;
  return (
    <a class="row-id" href={linkToNode(stored)} title={`Show this ${type} in ${stored.document}`}>
      {items.some((other) => other.stored !== null && other.stored.document !== stored.document) &&
        `${stored.document} `}
      {stored.nodeId}
    </a>
  );
}

export function ItemList({ items }: ItemsProps): JSX.Element {
  // Typing renders the view again, and must not wait for a long result.
  return useMemo(
    () => (
      <ol class="items scrolls">
        {items.map((item) => (
          <li key={item}>
            <pre>
              {item.isMarkup ? <Markup xml={item.text} /> : item.text}
              {item.isCut && <span class="muted"> … (only the start is shown)</span>}
            </pre>
            <Origin item={item} items={items} />
          </li>
        ))}
      </ol>
    ),
    [items],
  );
}

export function ItemTable({ items }: ItemsProps): JSX.Element {
  const [order, setOrder] = useState<{ column: string; sign: number }>();
  return useMemo(() => {
    const rows = items.map((item, index) => ({ item, index, cells: new Map(item.cells) }));
    const all = [...new Set(rows.flatMap(({ cells }) => [...cells.keys()]))];
    const columns = all.slice(0, COLUMNS_MAX);
    const numeric = new Set(columns.filter((name) => rows.every(({ cells }) => NUMBER.test(cells.get(name) || '0'))));
    if (order !== undefined) {
      rows.sort((left, right) => {
        const [one, other] = [left, right].map(({ cells }) => cells.get(order.column) ?? '');
        return order.sign * (numeric.has(order.column) ? Number(one) - Number(other) : one.localeCompare(other));
      });
    }
    const classOf = (column: string): string | undefined => (numeric.has(column) ? 'number' : undefined);
    return (
      <div class="scrolls">
        <table class="result-table">
          <thead>
            <tr>
              <th class="number">#</th>
              {columns.map((column) => (
                <th
                  key={column}
                  class={classOf(column)}
                  aria-sort={order?.column !== column ? undefined : order.sign > 0 ? 'ascending' : 'descending'}
                >
                  <button
                    type="button"
                    title="Sort the rows that are shown"
                    onClick={() => setOrder({ column, sign: order?.column === column ? -order.sign : 1 })}
                  >
                    {column}
                  </button>
                </th>
              ))}
              <th class="number">
                {all.length > columns.length && `${counted(all.length - columns.length, 'column')} more`}
              </th>
            </tr>
          </thead>
          <tbody>
            {rows.map(({ item, index, cells }) => (
              <tr key={index}>
                <td class="number muted">{index + 1}</td>
                {columns.map((column) => (
                  <td key={column} class={classOf(column)}>
                    {cells.get(column)}
                  </td>
                ))}
                <td class="number">
                  <Origin item={item} items={items} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    );
  }, [items, order]);
}
