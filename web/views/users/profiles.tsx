import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Profile } from '../../gen/opsframe/security/v1/profile.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { Definitions } from '../../parts/editor/definitions.tsx';
import { Badge, Card, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { pathOf } from '../../shell/routing.ts';

const example = `profiles:
  - name: PAYDESK
    description: Looks after the payroll alone
    commands: { deny: [PEND] }
    queues:
      - { job: PAY*, actions: [ALTER, EDIT] }
    libraries: [PAY*, IJSYSRS]
`;

function askToDelete(name: string): void {
  ask(`Delete the profile ${name}?`, 'Delete', {
    text: 'No user may have it.',
    isDangerous: true,
    act: () => api.security.deleteProfile({ name }),
  });
}

const columns: Column<Profile>[] = [
  {
    name: 'Profile',
    cell: ({ name, admin }) => (
      <>
        <a class="name" href={pathOf('users', 'profile', name)}>
          {name}
        </a>{' '}
        {admin && <Badge tone="warn">Administers</Badge>}
      </>
    ),
  },
  { name: 'Description', cell: ({ description }) => description, style: 'wide' },
  { name: 'Filter', cell: ({ filter }) => filter, style: 'minor' },
  {
    name: 'Actions',
    cell: ({ name }) =>
      name !== 'PROFILE' && (
        <Button style="link" act={() => askToDelete(name)}>
          Delete
        </Button>
      ),
    style: 'actions',
  },
];

export function Profiles(): VNode {
  const load = useLoad(() => api.security.listProfiles(), []);
  return (
    <Card>
      <Loaded load={load}>
        {({ profiles }) => (
          <Table
            label="List of profiles"
            rows={profiles}
            columns={columns}
            keyOf={({ name }) => name}
            empty="There is no profile."
          />
        )}
      </Loaded>
    </Card>
  );
}

export function ProfilePage({ name }: { name: string }): VNode {
  const load = useLoad(async () => (name ? api.web.readProfile({ name }) : { text: example, etags: {} }), []);
  return (
    <Page
      title={name ? `Profile ${name}` : 'New profile'}
      about="A change applies to its users at once."
      fills
    >
      <Loaded load={load}>
        {({ text, etags }) => (
          <Definitions
            first={text}
            isNew={!name}
            language="profiles"
            save={(edited) => api.web.saveProfiles({ text: edited, etags })}
          />
        )}
      </Loaded>
    </Page>
  );
}
