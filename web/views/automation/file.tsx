import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { api } from '../../api/services.ts';
import { Definitions } from '../../parts/editor/definitions.tsx';
import { Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { TryOut } from './try-out.tsx';

const examples: Record<string, string> = {
  MSG: 'actions:\n      - name: ABEND\n        message: 1S78I\n        highlight: true\n',
  CMD: 'commands:\n      - name: WAITING\n        replace: D RDR\n',
  FILTER:
    "entries:\n      - SET ACT=SUP IF MES(1,1)=='1Q34I'\n      - SET ACT=HLT(,GRE,,HIG) IF MES(1,1)=='EOJ'\n",
};

export function FilePage({ kind, name }: { kind: string; name: string }): VNode {
  const saved = useRef<{ etag: string } | undefined>(undefined);
  const load = useLoad(
    async () =>
      name
        ? api.web.readRules({ kind, name })
        : { text: `files:\n  - kind: ${kind}\n    name: MINE\n    ${examples[kind] ?? ''}`, etag: '' },
    [],
  );
  return (
    <Page
      title={`${name || 'New'} · ${kind} file`}
      about="A file that is in force changes as soon as it is saved. Its actions then have your rights."
      fills
    >
      <Loaded load={load}>
        {({ text, etag }) => (
          <Definitions
            first={text}
            isNew={!name}
            language="rules"
            save={async (edited) => {
              saved.current = await api.web.saveRules({ text: edited, etag: saved.current?.etag ?? etag });
            }}
            beside={kind === 'MSG' ? (edited) => <TryOut text={edited} /> : undefined}
          />
        )}
      </Loaded>
    </Page>
  );
}
