import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { ActionStatus } from '../../gen/opsframe/console/v1/automation.ts';
import { FileKind, type FileSummary } from '../../gen/opsframe/console/v1/definitions.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { count, when } from '../../parts/format.ts';
import { Badge, Card, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { pathOf } from '../../shell/routing.ts';
import { FilePage } from './file.tsx';
import { NewRule } from './new-rule.tsx';

const tabs = {
  '/automation': 'Actions',
  '/automation/commands': 'Commands',
  '/automation/filters': 'Filters',
};

const groups: Record<string, { kinds: FileKind[]; about: string }> = {
  actions: {
    kinds: [FileKind.MSG],
    about: 'An action answers or flags the console messages that fit it. One file of them is in force.',
  },
  commands: {
    kinds: [FileKind.CMD, FileKind.ONLINE, FileKind.PFKEY, FileKind.STARTUP],
    about: "The site's own console commands, its PF keys, and what happens at the end of jobs.",
  },
  filters: {
    kinds: [FileKind.FILTER],
    about: 'A filter colours and hides console lines for those who use it.',
  },
};

const hrefOf = ({ kind, name }: FileSummary): string => pathOf('automation', 'file', FileKind[kind], name);

const actionColumns: Column<ActionStatus>[] = [
  { name: 'Action', cell: ({ name }) => <b>{name}</b> },
  { name: 'Does', cell: ({ explanation }) => explanation, style: 'wide' },
  { name: 'Hits', cell: ({ hits }) => count(hits), style: 'number' },
  { name: 'Last hit', cell: ({ lastHitTime }) => when(lastHitTime), style: 'number minor' },
];

function FileActions({ file }: { file: FileSummary }): VNode {
  const { kind, name, loadTime } = file;
  const load = (): void =>
    ask(`Put ${name} in force?`, 'Put in force', {
      text: 'It takes the place of the file of its kind that is in force now.',
      act: () => api.automation.loadFile({ kind, name }),
    });
  const copy = (): void =>
    ask(`Copy ${name}`, 'Copy', {
      fields: { newName: { label: 'New name' } },
      act: ({ newName }) => api.automation.copyFile({ kind, name, newName }),
    });
  const remove = (): void =>
    ask(`Delete ${name}?`, 'Delete', {
      text: 'This cannot be undone.',
      isDangerous: true,
      act: () => api.automation.deleteFile({ kind, name }),
    });
  return (
    <>
      {kind === FileKind.FILTER ? (
        <a href={`/console?filter=${encodeURIComponent(name)}`}>Try on the console</a>
      ) : (
        !loadTime && (
          <Button style="link" act={load}>
            Put in force
          </Button>
        )
      )}
      <Button style="link" act={copy}>
        Copy
      </Button>
      {!loadTime && (
        <Button style="link" act={remove}>
          Delete
        </Button>
      )}
    </>
  );
}

const fileColumns: Column<FileSummary>[] = [
  {
    name: 'File',
    cell: (file) => (
      <>
        <a class="name" href={hrefOf(file)}>
          {file.name}
        </a>{' '}
        {file.loadTime && <Badge tone="good">In force</Badge>}
      </>
    ),
  },
  { name: 'Kind', cell: ({ kind }) => FileKind[kind] },
  { name: 'Description', cell: ({ description }) => description, style: 'wide minor' },
  { name: 'Entries', cell: ({ records }) => records, style: 'number minor' },
  { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
  { name: 'Changed', cell: ({ updateTime }) => when(updateTime), style: 'number minor' },
  { name: 'Actions', cell: (file) => <FileActions file={file} />, style: 'actions' },
];

function InForce(): VNode {
  const load = useLoad(() => api.automation.listActions(), [], 3000);
  return (
    <Card title="In force">
      <Loaded load={load}>
        {({ actions }) => (
          <Table
            label="Actions in force"
            rows={actions}
            columns={actionColumns}
            keyOf={({ name }) => name}
            empty="No action is in force. Click a console line to make a rule from it."
          />
        )}
      </Loaded>
    </Card>
  );
}

function Commands(): VNode {
  const load = useLoad(async () => {
    const files = await Promise.all(
      [FileKind.CMD, FileKind.ONLINE].map((kind) => api.automation.getFile({ kind })),
    );
    return files.flatMap(({ file }) => [
      ...(file?.commands.map((each) => ({
        ...each,
        does: each.imod ? `Runs the IMOD ${each.imod}` : each.replace,
      })) ?? []),
      ...(file?.online.map((each) => ({ ...each, does: each.replace })) ?? []),
    ]);
  }, []);
  const columns: Column<{ name: string; does: string; description: string }>[] = [
    { name: 'Command', cell: ({ name }) => <b>{name}</b> },
    { name: 'Stands for', cell: ({ does }) => does, style: 'mono' },
    { name: 'Description', cell: ({ description }) => description, style: 'wide minor' },
  ];
  return (
    <Card title="In force">
      <Loaded load={load}>
        {(rows) => (
          <Table
            label="Commands in force"
            rows={rows}
            columns={columns}
            keyOf={({ name, does }) => name + does}
            empty="The site has no commands of its own."
          />
        )}
      </Loaded>
    </Card>
  );
}

function Files({ view }: { view: string }): VNode {
  const { kinds = [], about = '' } = groups[view] ?? groups.actions ?? {};
  const load = useLoad(
    async () => (await api.automation.listFiles()).files.filter(({ kind }) => kinds.includes(kind)),
    [],
  );
  const actions = (
    <>
      <a class="button" href={pathOf('automation', 'file', FileKind[kinds[0] ?? FileKind.MSG])}>
        New file
      </a>
      <a class="button primary" href="/automation/new">
        New rule
      </a>
    </>
  );
  return (
    <Page title="Automation" about={about} tabs={tabs} actions={actions}>
      {view === 'commands' ? <Commands /> : view !== 'filters' && <InForce />}
      <Card title="Files">
        <Loaded load={load}>
          {(files) => (
            <Table
              label="List of files"
              rows={files}
              columns={fileColumns}
              keyOf={hrefOf}
              empty="There is none yet. New file starts from an example."
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

export function Automation({ path: [view = 'actions', kind = 'MSG', name = ''] }: { path: string[] }): VNode {
  if (view === 'new') return <NewRule />;
  return view === 'file' ? <FilePage kind={kind} name={name} /> : <Files view={view} />;
}
