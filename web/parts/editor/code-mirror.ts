import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { syntaxHighlighting } from '@codemirror/language';
import { type Diagnostic, linter, lintGutter, lintKeymap } from '@codemirror/lint';
import { search, searchKeymap } from '@codemirror/search';
import { EditorState, type Extension } from '@codemirror/state';
import {
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { Language } from '../../../lib/contracts/web-calls.ts';
import { api } from '../../api/services.ts';
import type { EditorProps } from './editor.tsx';
import { languages } from './languages.ts';

function checking(language: Language): Extension {
  const diagnose = async ({ state: { doc } }: EditorView): Promise<Diagnostic[]> => {
    if (!doc.toString().trim()) return [];
    const { problems } = await api.web
      .check({ language, text: doc.toString() })
      .catch(() => ({ problems: [] }));
    return problems.map(({ line, column, severity, message }) => {
      const { from, to, text } = doc.line(Math.min(Math.max(line, 1), doc.lines));
      const start = Math.min(from + column - 1, to);
      const length = /^\S*/.exec(text.slice(column - 1))?.[0].length ?? 0;
      return { from: start, to: start + length, severity, message };
    });
  };
  return [linter(diagnose, { delay: 400, autoPanel: true }), lintGutter()];
}

/** Returns how to remove it. Tab is left to move the focus. */
export function mount(parent: HTMLElement, props: () => EditorProps): () => void {
  const { label, text, language, line, onChange } = props();
  const save = (): boolean => {
    props().onSave?.();
    return true;
  };
  const view = new EditorView({
    parent,
    doc: text,
    extensions: [
      EditorView.cspNonce.of(
        document.querySelector<HTMLMetaElement>('meta[name=style-nonce]')?.content ?? '',
      ),
      EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
      EditorView.updateListener.of(
        ({ docChanged, state }) => docChanged && props().onChange?.(state.doc.toString()),
      ),
      EditorState.readOnly.of(!onChange),
      keymap.of([
        { key: 'Mod-s', run: save },
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
        ...lintKeymap,
      ]),
      [
        lineNumbers(),
        highlightActiveLine(),
        highlightSpecialChars(),
        history(),
        search({ top: true }),
        syntaxHighlighting(classHighlighter),
      ],
      language ? [languages[language], checking(language)] : [],
    ],
  });
  if (line) {
    const { from } = view.state.doc.line(Math.min(line, view.state.doc.lines));
    view.dispatch({ selection: { anchor: from }, effects: EditorView.scrollIntoView(from, { y: 'center' }) });
  }
  return () => view.destroy();
}
