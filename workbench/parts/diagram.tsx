import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';
import { layOut, neighbour, type Placed } from './tree-layout.ts';

interface DiagramProps<Item> {
  readonly label: string;
  readonly roots: readonly Item[];
  readonly childrenOf: (item: Item) => readonly Item[];
  /** In pixels. */
  readonly card: { readonly width: number; readonly height: number };
  /** From 0 to 1: how thick the line to its parent is. */
  readonly weightOf: (item: Item) => number;
  readonly selected: Item | undefined;
  readonly onSelect: (item: Item) => void;
  /** Enter, or a double click. */
  readonly onActivate?: (item: Item) => void;
  readonly children: (item: Item) => ComponentChildren;
}

const COLUMN_GAP = 36;
const LINE_GAP = 8;
const STROKE_MAX = 5;
const CORNER = 8;

/** Trees as cards that lines join. The arrow keys move along the lines. */
export function Diagram<Item>(props: DiagramProps<Item>): JSX.Element {
  const { card, selected, onSelect, onActivate } = props;
  const id = useId();
  const placed = layOut(props.roots, props.childrenOf);
  const current = placed.findIndex(({ item }) => item === selected);
  const left = ({ column }: Placed<Item>): number => column * (card.width + COLUMN_GAP);
  const top = ({ line }: Placed<Item>): number => line * (card.height + LINE_GAP);
  const width = placed.reduce((most, place) => Math.max(most, left(place)), 0) + card.width;
  const height = placed.reduce((most, place) => Math.max(most, top(place)), 0) + card.height;
  const lit = new Set<Placed<Item>>();
  for (let place = placed[current] as Placed<Item> | undefined; place; place = place.parent) lit.add(place);

  const edge = (place: Placed<Item>): JSX.Element | undefined => {
    if (place.parent === undefined) return undefined;
    const [from, to] = [top(place.parent) + card.height / 2, top(place) + card.height / 2];
    const bend = `h${COLUMN_GAP / 2 - CORNER}q${CORNER} 0 ${CORNER} ${CORNER}V${to - CORNER}q0 ${CORNER} ${CORNER} ${CORNER}`;
    return (
      <path
        class={lit.has(place) ? 'lit' : undefined}
        d={`M${left(place) - COLUMN_GAP} ${from}${from === to ? '' : bend}H${left(place)}`}
        stroke-width={1 + (STROKE_MAX - 1) * props.weightOf(place.item)}
      />
    );
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter' && selected !== undefined) onActivate?.(selected);
    if (!event.key.startsWith('Arrow') || event.altKey) return;
    event.preventDefault();
    const next = current === -1 ? placed[0] : neighbour(placed, placed[current], event.key);
    if (next === undefined) return;
    onSelect(next.item);
    document.getElementById(`${id}-${placed.indexOf(next)}`)?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  };

  return (
    <div
      class="diagram"
      role="tree"
      aria-label={props.label}
      aria-activedescendant={current === -1 ? undefined : `${id}-${current}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      <div class="diagram-sheet" style={{ width: `${width}px`, height: `${height}px` }}>
        <svg width={width} height={height} aria-hidden="true">
          {placed.filter((place) => !lit.has(place)).map(edge)}
          {[...lit].map(edge)}
        </svg>
        {placed.map((place, index) => (
          // biome-ignore lint/a11y/useFocusableInteractive: the tree has the focus, and names its active item
          // biome-ignore lint/a11y/useKeyWithClickEvents: the tree handles the keys
          <div
            id={`${id}-${index}`}
            class="diagram-card"
            role="treeitem"
            aria-level={place.column + 1}
            aria-selected={index === current}
            style={{
              left: `${left(place)}px`,
              top: `${top(place)}px`,
              width: `${card.width}px`,
              height: `${card.height}px`,
            }}
            onClick={() => onSelect(place.item)}
            onDblClick={() => onActivate?.(place.item)}
          >
            {props.children(place.item)}
          </div>
        ))}
      </div>
    </div>
  );
}

/** A count among counts up to `most`, on a scale where both 10 and 10 million can be seen. */
export function logarithmicShare(count: number, most: number): number {
  return most <= 1 || count <= 1 ? 0 : Math.log(count) / Math.log(most);
}
