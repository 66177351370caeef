import type { VNode } from 'preact';
import { api, paged, streams, textOf } from '../../api/services.ts';
import type { Member, MemberName } from '../../gen/opsframe/editor/v1/library.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { when } from '../../parts/format.ts';
import { Card, Empty, Page, Scroller } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table, useMore } from '../../parts/table.tsx';
import { pathOf, useQuery } from '../../shell/routing.ts';
import { hrefOf, tabsOf } from './names.ts';

const diffLinesMax = 3000;
const styles: Record<string, string> = { '+': 'added', '-': 'removed', '@': 'hunk' };

function Diff({ name, revision }: { name: MemberName; revision: number }): VNode {
  const load = useLoad(
    async () =>
      revision > 1 ? textOf(streams.history.compare({ oldName: name, newRevision: revision })) : '',
    [revision],
  );
  return (
    <Loaded load={load}>
      {(diff) => {
        const lines = diff
          .slice(Math.max(diff.indexOf('@@'), 0))
          .trimEnd()
          .split('\n');
        if (!diff)
          return (
            <Empty>
              {revision > 1
                ? 'Its text is the same as that of the revision before.'
                : 'This is the first revision, so there is nothing to compare it with.'}
            </Empty>
          );
        return (
          <Scroller label="Differences">
            <pre class="diff">
              {lines.slice(0, diffLinesMax).map((line, index) => (
                <div key={index} class={styles[line.charAt(0)]}>
                  {line}
                </div>
              ))}
            </pre>
            {lines.length > diffLinesMax && (
              <p class="more">There is more: opsframe lib diff shows it all.</p>
            )}
          </Scroller>
        );
      }}
    </Loaded>
  );
}

export function History({ name }: { name: MemberName }): VNode {
  const [rows, more] = useMore();
  const load = useLoad(
    () =>
      paged(
        rows,
        (page) => api.editor.listRevisions({ name, ...page }),
        ({ revisions }) => revisions,
      ),
    [rows],
  );
  const [given, choose] = useQuery('revision');
  const newest = load.value?.items[0]?.revision ?? 0;
  const chosen = Number(given) || newest;
  const recover = (): void =>
    ask(`Bring back revision ${chosen}?`, 'Bring it back', {
      text: 'Its text becomes the next revision. No revision is lost.',
      act: () => api.history.recover({ name, revision: chosen }).then(() => choose('')),
    });

  const columns: Column<Member>[] = [
    {
      name: 'Revision',
      cell: ({ revision }) =>
        revision === chosen ? (
          <b>Revision {revision}</b>
        ) : (
          <Button style="link" act={() => choose(String(revision))}>
            Revision {revision}
          </Button>
        ),
    },
    { name: 'By', cell: ({ updateUser }) => updateUser },
    { name: 'Saved', cell: ({ updateTime }) => when(updateTime), style: 'number' },
  ];
  return (
    <Page
      title={`${name.name}.${name.type}`}
      about={<a href={pathOf('libraries', 'in', name.sublibrary)}>{name.sublibrary}</a>}
      tabs={tabsOf(name)}
      tab={hrefOf(name, 'history')}
    >
      <Loaded load={load}>
        {({ items, hasMore }) => (
          <div class="columns job">
            <Card>
              <Table
                label="Revisions"
                rows={items}
                columns={columns}
                keyOf={({ revision }) => String(revision)}
                empty="It has no revision."
              />
              {more(hasMore)}
            </Card>
            <Card
              title={`What revision ${chosen} changed`}
              actions={chosen !== newest && <Button act={recover}>Bring it back</Button>}
            >
              <Diff name={name} revision={chosen} />
            </Card>
          </div>
        )}
      </Loaded>
    </Page>
  );
}
