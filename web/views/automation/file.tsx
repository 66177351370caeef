import type { VNode } from 'preact';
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
  const load = useLoad(
    async () =>
      name
        ? api.web.readRules({ kind, name })
        : { text: `files:\n  - kind: ${kind}\n    name: MINE\n    ${examples[kind] ?? ''}` },
    [],
  );
  return (
    <Page
      title={`${name || 'New'} · ${kind} file`}
      about="A file that is in force changes as soon as it is saved. Its actions then have your rights."
      fills
    >
      <Loaded load={load}>
        {({ text }) => (
          <Definitions
            first={text}
            isNew={!name}
            language="rules"
            save={(edited) => api.web.saveRules({ text: edited })}
            beside={kind === 'MSG' ? (edited) => <TryOut text={edited} /> : undefined}
          />
        )}
      </Loaded>
    </Page>
  );
}
