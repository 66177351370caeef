import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Language } from '../../../lib/contracts/web-calls.ts';
import { useUnsaved } from '../../shell/routing.ts';
import { Button, usePerform } from '../actions.tsx';
import { Badge } from '../layout.tsx';
import { Editor } from './editor.tsx';

interface Props {
  first: string;
  isNew: boolean;
  language: Language;
  save(text: string): Promise<unknown>;
  beside?: ((text: string) => ComponentChildren) | undefined;
}

/** Definitions as YAML, with a button to store them. */
export function Definitions({ first, isNew, language, save, beside }: Props): VNode {
  const once = usePerform();
  const [loaded] = useState(first);
  const [saved, setSaved] = useState(isNew ? '' : first);
  const [text, setText] = useState(first);
  useUnsaved(text !== saved && text !== loaded);
  const store = async (): Promise<string> => {
    await save(text);
    setSaved(text);
    return 'Saved.';
  };
  return (
    <>
      <div class="row">
        <Button style="primary" disabled={text === saved} act={store}>
          Save
        </Button>
        {text !== saved && <Badge tone="warn">Not saved</Badge>}
      </div>
      <div class={beside ? 'columns halves rest' : 'columns rest'}>
        <Editor
          label="Definitions"
          language={language}
          text={loaded}
          onChange={setText}
          onSave={() => once(store)}
        />
        {beside?.(text)}
      </div>
    </>
  );
}
