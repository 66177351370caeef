import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Language } from '../../../lib/contracts/web-calls.ts';
import { Loaded, useLoad } from '../loading.tsx';

export interface EditorProps {
  label: string;
  /** A new value replaces the text. What is typed goes to `onChange` alone. */
  text: string;
  language: Language | undefined;
  line?: number;
  onChange?(text: string): void;
  onSave?(): void;
}

function Mounted({
  mount,
  ...props
}: EditorProps & { mount: typeof import('./code-mirror.ts').mount }): VNode {
  const host = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  useEffect(
    () => (host.current ? mount(host.current, () => latest.current) : undefined),
    [mount, props.text, props.language],
  );
  return <div class="editor" ref={host} />;
}

/** CodeMirror is most of the page's code, so it loads on first use. */
export function Editor(props: EditorProps): VNode {
  return (
    <Loaded load={useLoad(() => import('./code-mirror.ts'), [])}>
      {({ mount }) => <Mounted {...props} mount={mount} />}
    </Loaded>
  );
}
