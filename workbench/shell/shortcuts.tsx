import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { Dialog } from '../parts/dialog.tsx';
import { MODIFIER } from '../parts/keys.ts';
import { go, VIEWS } from '../place/route.ts';

const SHORTCUTS: Record<string, [keys: string, effect: string][]> = {
  Anywhere: [
    ['Alt+1…5', 'Go to a view'],
    ['/', 'Search'],
    ['?', 'This list'],
  ],
  'In a tree': [
    ['↑ ↓ Home End', 'Move'],
    ['→ ←', 'Open and close, or go in and out'],
    ['0…9', 'Jump to a tenth of many children'],
    ['Enter', 'Edit the value, open, or show more'],
  ],
  'In the editor': [
    [`${MODIFIER}+Enter`, 'Run'],
    [`${MODIFIER}+Shift+Enter`, 'Draw the plan'],
    ['Ctrl+Space', 'Complete from the data'],
  ],
};

export function useShortcuts(onHelp: () => void): void {
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      const { key, code, altKey, ctrlKey, metaKey, target } = event;
      if (ctrlKey || metaKey || document.querySelector('dialog[open]')) return;
      const isTyping = target instanceof Element && target.closest('input, textarea, select, .cm-editor') !== null;
      // On a Mac, Alt and a digit types a bracket in many layouts.
      const view = altKey && (!isTyping || /\d/.test(key)) ? VIEWS[Number(code.replace('Digit', '')) - 1] : undefined;
      if (view !== undefined) go({ view });
      else if (key === '/' && !isTyping) {
        go({ view: 'search' });
        document.querySelector<HTMLElement>('.search-form input')?.focus();
      } else if (key === '?' && !isTyping) onHelp();
      else return;
      event.preventDefault();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}

export function Shortcuts({ onClose }: { onClose: () => void }): JSX.Element {
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      {Object.entries(SHORTCUTS).map(([place, shortcuts]) => (
        <section key={place}>
          <h3>{place}</h3>
          <dl class="facts shortcuts">
            {shortcuts.map(([keys, effect]) => (
              <div key={keys}>
                <dt>
                  <kbd>{keys}</kbd>
                </dt>
                <dd>{effect}</dd>
              </div>
            ))}
          </dl>
        </section>
      ))}
      <p class="muted">
        <a href="workbench/assets/licences.txt">Licences of the libraries and fonts in this page</a>
      </p>
    </Dialog>
  );
}
