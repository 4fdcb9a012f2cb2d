import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Button, submitting } from './button.tsx';
import { useAction } from './hooks.ts';
import { Failure } from './states.tsx';

interface DialogProps {
  readonly title: string;
  /** The dialog stays open, with the reason, if `run` fails. */
  readonly action?: { readonly label: string; readonly isDangerous?: boolean; run(): Promise<unknown> };
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

export function Dialog({ title, action, onClose, children }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const { isBusy, problem, run } = useAction();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  // Closing it the browser's way gives the focus back to where it was.
  const close = (): void => dialog.current?.close();
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <form onSubmit={submitting(() => run(async () => action?.run().then(close)))}>
        <h2 id={titleId}>{title}</h2>
        {children}
        {problem && <Failure problem={problem} />}
        <div class="actions">
          <Button onClick={close}>{action === undefined ? 'Close' : 'Cancel'}</Button>
          {action && (
            <Button look={action.isDangerous ? 'danger' : 'primary'} disabled={isBusy}>
              {action.label}
            </Button>
          )}
        </div>
      </form>
    </dialog>
  );
}
