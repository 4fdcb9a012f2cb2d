import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import type { Problem } from '../remote/request.ts';
import { completeFromData, completeVariables } from './completion.ts';
import { type Place, rangeAt } from './places.ts';
import { xquery } from './xquery.ts';

export interface EditorHost {
  document(): string | undefined;
  onChange(text: string): void;
  onRun(): void;
  onExplain(): void;
}

/** CodeMirror, as far as the query view needs it. Tab leaves it, unless there is a completion to take. */
export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, text: string, host: EditorHost) {
    const handling = (act: () => void) => (): boolean => {
      act();
      return true;
    };
    this.#view = new EditorView({
      parent,
      doc: text,
      extensions: [
        // It writes a <style>, which the policy allows only with the nonce of this page.
        EditorView.cspNonce.of(document.querySelector<HTMLElement>('link[rel=stylesheet]')?.nonce ?? ''),
        keymap.of([
          { key: 'Mod-Enter', run: handling(host.onRun) },
          { key: 'Mod-Shift-Enter', run: handling(host.onExplain) },
          { key: 'Tab', run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        lineNumbers(),
        history(),
        bracketMatching(),
        closeBrackets(),
        autocompletion({ override: [completeVariables, (context) => completeFromData(context, host.document())] }),
        xquery,
        placeholder('Write XQuery. Type / for the names in your data.'),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Query' }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && host.onChange(this.text)),
      ],
    });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** It can be undone. */
  set text(insert: string) {
    const changes = this.#view.state.changes({ from: 0, to: this.#view.state.doc.length, insert });
    this.#view.dispatch({ changes, selection: { anchor: changes.newLength } });
  }

  /** Underlines where a problem is, if it has a place. */
  mark(problem: Problem | undefined): void {
    const { state } = this.#view;
    const marks = problem?.line === undefined ? [] : [{ ...rangeAt(state.doc, problem), problem }];
    const diagnostics = marks.map(({ from, to, problem: { code, message } }) => ({
      from,
      to,
      message,
      source: code,
      severity: 'error' as const,
    }));
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }

  select(place: Place): void {
    const { from, to } = rangeAt(this.#view.state.doc, place);
    this.#view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.focus();
  }

  focus(): void {
    this.#view.focus();
  }

  destroy(): void {
    this.#view.destroy();
  }
}
