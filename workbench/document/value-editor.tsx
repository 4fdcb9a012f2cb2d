import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { BrowsedNode } from '../../api/browse.ts';
import { Button, submitting } from '../parts/button.tsx';
import { useAction, useFocus } from '../parts/hooks.ts';
import { MODIFIER } from '../parts/keys.ts';
import { Failure } from '../parts/states.tsx';

/** A browser's field would silently turn a carriage return into a line feed. */
export function isEditable({ kind, value, isCut }: BrowsedNode): boolean {
  return kind !== 'document' && value !== null && !isCut && !value.includes('\r');
}

interface ValueEditorProps {
  readonly node: BrowsedNode;
  readonly onSave: (value: string) => Promise<void>;
  readonly onCancel: () => void;
}

export function ValueEditor({ node, onSave, onCancel }: ValueEditorProps): JSX.Element {
  const [draft, setDraft] = useState(node.value ?? '');
  const field = useFocus<HTMLTextAreaElement>();
  const { isBusy, problem, run } = useAction();
  const save = (): Promise<void> => run(() => onSave(draft));
  return (
    <form class="value-editor" onSubmit={submitting(save)}>
      <textarea
        ref={field}
        aria-label={`Value of ${node.name ?? node.kind}`}
        spellcheck={false}
        value={draft}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onKeyDown={({ key, ctrlKey, metaKey }) => {
          if (key === 'Escape') onCancel();
          if (key === 'Enter' && (ctrlKey || metaKey)) void save();
        }}
      />
      {problem && <Failure problem={problem} />}
      <div class="actions">
        <Button onClick={onCancel}>Cancel</Button>
        <Button look="primary" title={`${MODIFIER}+Enter`} disabled={isBusy}>
          {isBusy ? 'Saving…' : 'Save'}
        </Button>
      </div>
    </form>
  );
}
