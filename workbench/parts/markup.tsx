import type { ComponentChildren } from 'preact';
import { useMemo } from 'preact/hooks';
import { markupSpans } from './markup-spans.ts';

/** XML as coloured text, for the inside of a `<pre>`. */
export function Markup({ xml }: { xml: string }): ComponentChildren {
  return useMemo(
    () =>
      markupSpans(xml).map(({ style, text }) =>
        style === 'text' ? text : <span class={`syntax-${style}`}>{text}</span>,
      ),
    [xml],
  );
}
