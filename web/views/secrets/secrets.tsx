import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { Secret } from '../../gen/opsframe/security/v1/secrets.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { when } from '../../parts/format.ts';
import { Card, Page } from '../../parts/layout.tsx';
import { useLoad } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { useVisitor } from '../../shell/visitor.ts';

const value = {
  label: 'Value',
  type: 'password',
  isRequired: true,
  hint: 'For a value of several lines, use opsframe secret set.',
} as const;

/** An empty etag only creates. */
async function store(name: string, text: string, etag: string): Promise<string> {
  const { warnings } = await api.secrets.setSecret({ name, value: new TextEncoder().encode(text), etag });
  return [`The secret ${name} is set.`, ...warnings].join(' ');
}

function askToCreate(): void {
  ask('New secret', 'Create', {
    fields: { name: { label: 'Name', isRequired: true }, value },
    act: (given) => store(given.name.trim(), given.value, ''),
  });
}

function askToReplace({ name, etag }: Secret): void {
  ask(`New value for ${name}`, 'Replace', {
    text: 'Jobs that start from now on get the new value.',
    fields: { value },
    act: (given) => store(name, given.value, etag),
  });
}

function askToGrant({ name }: Secret): void {
  ask(`Who may use ${name}`, 'Save', {
    text: 'A user whose jobs may use a secret can have a job read its value.',
    fields: {
      user: { label: 'User', isRequired: true },
      change: { label: 'Change', options: { Grant: 'grant', 'Take away': 'revoke' } },
    },
    act: ({ user, change }) =>
      api.secrets.grantSecret({ name, user: user.trim(), revoke: change === 'revoke' }),
  });
}

function askToDelete({ name, etag }: Secret): void {
  ask(`Delete ${name}?`, 'Delete', {
    text: 'Its value cannot be brought back, and jobs that name it will not start.',
    isDangerous: true,
    act: () => api.secrets.deleteSecret({ name, etag }).then(() => `The secret ${name} is deleted.`),
  });
}

const changes = { Replace: askToReplace, Grant: askToGrant, Delete: askToDelete };

export function Secrets(): VNode {
  const { user, may } = useVisitor();
  const [rows] = useMore();
  const load = useLoad(() => paged(rows, api.secrets.listSecrets, ({ secrets }) => secrets), [rows]);
  const buttons = (secret: Secret): VNode[] =>
    Object.entries(secret.owner === user || may('ADMIN') ? changes : {}).map(([verb, act]) => (
      <Button key={verb} style="link" label={`${verb} ${secret.name}`} act={() => act(secret)}>
        {verb}
      </Button>
    ));
  const columns: Column<Secret>[] = [
    { name: 'Name', cell: ({ name }) => <b>{name}</b> },
    { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
    { name: 'Granted to', cell: ({ users }) => users.join(', '), style: 'wide' },
    {
      name: 'Set',
      cell: ({ updateTime, updatedBy }) => `${when(updateTime)} by ${updatedBy}`,
      style: 'number minor',
    },
    { name: 'Last used', cell: ({ lastUseTime }) => when(lastUseTime), style: 'number minor' },
    { name: 'Actions', cell: buttons, style: 'actions' },
  ];
  return (
    <Page
      title="Secrets"
      about="Passwords and keys that jobs get by name. No page or call can show a value again."
      actions={
        <Button style="primary" act={askToCreate}>
          New secret
        </Button>
      }
    >
      <Card>
        <PagedTable
          label="List of secrets"
          load={load}
          columns={columns}
          keyOf={({ name }) => name}
          empty="There is no secret that you may use."
        />
      </Card>
    </Page>
  );
}
