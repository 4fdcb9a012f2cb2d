import type { ComponentChildren } from 'preact';

interface FactProps {
  readonly label: string;
  readonly isCode?: boolean;
  /** Without any, the fact is left out. */
  readonly children: ComponentChildren;
}

/** One line of a `<dl class="facts">`. */
export function Fact({ label, isCode, children }: FactProps): ComponentChildren {
  if (children === undefined || children === null || children === false) return null;
  return (
    <div>
      <dt>{label}</dt>
      <dd class={isCode ? 'code' : undefined}>{children}</dd>
    </div>
  );
}
