import type { ComponentChildren, JSX } from 'preact';
import { Icon, type IconName } from './icon.tsx';

interface ButtonProps {
  readonly icon?: IconName;
  /** The name of a button that has only an icon, and otherwise a hint. */
  readonly title?: string;
  readonly look?: 'plain' | 'primary' | 'danger' | 'quiet';
  readonly disabled?: boolean;
  /** Without it, the button submits its form. */
  readonly onClick?: () => unknown;
  readonly children?: ComponentChildren;
}

export function Button({ icon, title, look, disabled, onClick, children }: ButtonProps): JSX.Element {
  const isIcon = children === undefined;
  return (
    <button
      type={onClick === undefined ? 'submit' : 'button'}
      class={`button ${look ?? (isIcon ? 'quiet' : 'plain')}${isIcon ? ' square' : ''}`}
      title={title}
      aria-label={isIcon ? title : undefined}
      disabled={disabled}
      onClick={() => onClick?.()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** A form's handler. The page never leaves for another. */
export function submitting(act: () => unknown): (event: Event) => void {
  return (event) => {
    event.preventDefault();
    act();
  };
}
