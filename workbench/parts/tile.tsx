import type { JSX } from 'preact';

interface TileProps {
  readonly label: string;
  readonly value: string;
  readonly note?: string;
}

/** One figure of a `<dl class="tiles">`. */
export function Tile({ label, value, note }: TileProps): JSX.Element {
  return (
    <div class="tile">
      <dt>{label}</dt>
      <dd>
        <strong>{value}</strong> {note && <span class="muted">{note}</span>}
      </dd>
    </div>
  );
}
