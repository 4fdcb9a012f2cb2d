import type { JSX } from 'preact';

/** Strokes on a grid of 16. */
const STROKES = {
  alert: 'M8 2 1.5 13.5h13zM8 6.5v3M8 11.5v.01',
  check: 'm3 8.5 3.5 3.5L13 4.5',
  chevron: 'm6 3.5 4.5 4.5L6 12.5',
  close: 'm4 4 8 8M12 4l-8 8',
  dark: 'M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7z',
  database: 'M2.5 4c0-2.7 11-2.7 11 0s-11 2.7-11 0v8c0 2.7 11 2.7 11 0V4M2.5 8c0 2.7 11 2.7 11 0',
  download: 'M8 2.5v8M4.5 7 8 10.5 11.5 7M2.5 13.5h11',
  edit: 'm2.5 13.5.7-3.2 7.8-7.8 2.5 2.5-7.8 7.8zM9.5 4l2.5 2.5',
  file: 'M3.5 1.5h6l3 3v10h-9zM9.5 1.5v3h3',
  folder: 'M1.5 3.5H6L7.5 5h7v8h-13z',
  key: 'M7.5 8.5a3 3 0 1 0 .01.01L13.5 2.5M11 5l2 2',
  keyboard: 'M1.5 4h13v8.5h-13zM4.5 6.8h.01M8 6.8h.01M11.5 6.8h.01M5 9.8h6',
  leave: 'M6.5 2.5h-4v11h4M6.5 8H14M11 5l3 3-3 3',
  light: 'M8 5.2a2.8 2.8 0 1 0 .01 0M8 1v1.5M8 13.5V15M1 8h1.5M13.5 8H15M3 3l1 1M12 12l1 1M3 13l1-1M12 4l1-1',
  live: 'M1 8h3l2-5.5 4 11L12 8h3',
  lock: 'M3.5 7h9v7h-9zM5.5 7V4.5a2.5 2.5 0 0 1 5 0V7',
  map: 'M1.5 6.5h4v3h-4zM10.5 2h4v3h-4zM10.5 11h4v3h-4zM5.5 8H8M10.5 3.5H8v9h2.5',
  pause: 'M5.5 3v10M10.5 3v10',
  play: 'M4.5 2.5v11L13 8z',
  query: 'M5 4 1.5 8 5 12M11 4l3.5 4-3.5 4M9 3 7 13',
  refresh: 'M13.5 8a5.5 5.5 0 1 1-1.8-4.1L13.5 5.5M13.5 2v3.5H10',
  remove: 'M2.5 4h11M6 4V2h4v2M4 4l.6 10h6.8L12 4',
  search: 'M7 2.5a4.5 4.5 0 1 0 .01 0M10.3 10.3 14 14',
  stop: 'M4 4h8v8H4z',
  system: 'M1.5 2.5h13v8.5h-13zM5.5 14h5M8 11v3',
  tree: 'M2 3h7M4 3v10h2M4 8h2M8.5 8H14M8.5 13H14',
  upload: 'M8 10.5v-8M4.5 6 8 2.5 11.5 6M2.5 13.5h11',
  xml: 'M3.5 1.5h6l3 3v10h-9zM6.8 7.5 5.3 9.2 6.8 11M9.2 7.5l1.5 1.7L9.2 11',
};

export type IconName = keyof typeof STROKES;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={STROKES[name]} />
    </svg>
  );
}
