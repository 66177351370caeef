import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import { Right, type User } from '../../gen/opsframe/security/v1/security.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { when } from '../../parts/format.ts';
import { Badge, Card, Page } from '../../parts/layout.tsx';
import { useLoad } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { pathOf } from '../../shell/routing.ts';
import { ProfilePage, Profiles } from './profiles.tsx';

const rightOptions = {
  'SUBMIT: submits jobs': String(Right.SUBMIT),
  'HOST: runs programs in them': String(Right.HOST),
  "OPERATOR: sees and controls everyone's work": String(Right.OPERATOR),
  "NOPASS: acts on others' schedules": String(Right.NOPASS),
  'TRANSFER: gives schedules away': String(Right.TRANSFER),
  "LOG: directs schedules' log files": String(Right.LOG),
  "EXEC: schedules the site's execs": String(Right.EXEC),
  'ADMIN: manages users, and all of the above': String(Right.ADMIN),
};

const rightsOf = (list: string): Right[] => list.split(',').filter(Boolean).map(Number);

async function profileOptions(): Promise<Record<string, string>> {
  return Object.fromEntries((await api.security.listProfiles()).profiles.map(({ name }) => [name, name]));
}

async function askForUser(): Promise<void> {
  ask('New user', 'Add', {
    fields: {
      name: { label: 'Name', hint: 'Up to eight letters or digits.' },
      password: { label: 'Password', type: 'password', hint: 'At least eight characters.' },
      profile: { label: 'Profile', value: 'PROFILE', options: await profileOptions() },
      rights: { label: 'Rights', type: 'ticks', value: String(Right.SUBMIT), options: rightOptions },
    },
    act: ({ rights, ...user }) =>
      api.security
        .createUser({ ...user, rights: rightsOf(rights) })
        .then(() => `${user.name.toUpperCase()} is added.`),
  });
}

async function askToChange({ name, rights, profile }: User): Promise<void> {
  ask(`Change ${name}`, 'Save', {
    fields: {
      profile: { label: 'Profile', value: profile, options: await profileOptions() },
      rights: { label: 'Rights', type: 'ticks', value: rights.join(), options: rightOptions },
      newPassword: { label: 'New password', type: 'password', hint: 'Empty leaves it as it is.' },
    },
    async act(given) {
      if (given.newPassword) await api.security.setPassword({ name, newPassword: given.newPassword });
      if (given.profile !== profile) await api.security.alterUser({ name, profile: given.profile });
      await api.security.setRights({ name, rights: rightsOf(given.rights) });
      return `${name} is changed.`;
    },
  });
}

function Actions({ user }: { user: User }): VNode {
  const { name, revoked } = user;
  const revoke = (): void =>
    ask(`Revoke ${name}?`, 'Revoke', {
      text: 'They are signed out at once, and nothing runs in their name until they are resumed.',
      isDangerous: true,
      act: () => api.security.alterUser({ name, revoked: true }),
    });
  const remove = (): void =>
    ask(`Delete ${name}?`, 'Delete', {
      text: 'Their keys go too, and their schedules are cancelled.',
      isDangerous: true,
      act: () => api.security.deleteUser({ name }),
    });
  return (
    <>
      <Button style="link" label={`Change ${name}`} act={() => askToChange(user)}>
        Change
      </Button>
      {revoked ? (
        <Button style="link" act={() => api.security.alterUser({ name, revoked: false })}>
          Resume
        </Button>
      ) : (
        <Button style="link" act={revoke}>
          Revoke
        </Button>
      )}
      <Button style="link" act={remove}>
        Delete
      </Button>
    </>
  );
}

const columns: Column<User>[] = [
  {
    name: 'User',
    cell: ({ name, revoked }) => (
      <>
        <b>{name}</b> {revoked && <Badge tone="bad">Revoked</Badge>}
      </>
    ),
  },
  {
    name: 'Rights',
    cell: ({ rights }) => rights.map((right) => Right[right]).join(', ') || 'None',
    style: 'wide',
  },
  {
    name: 'Profile',
    cell: ({ profile }) => <a href={pathOf('users', 'profile', profile)}>{profile}</a>,
    style: 'minor',
  },
  { name: 'Added', cell: ({ createTime }) => when(createTime), style: 'number minor' },
  { name: 'Actions', cell: (user) => <Actions user={user} />, style: 'actions' },
];

function List(): VNode {
  const [rows] = useMore();
  const load = useLoad(
    () =>
      paged(
        rows,
        (page) => api.security.listUsers(page),
        ({ users }) => users,
      ),
    [rows],
  );
  return (
    <Card>
      <PagedTable
        label="List of users"
        load={load}
        columns={columns}
        keyOf={({ name }) => name}
        empty="There is no user."
      />
    </Card>
  );
}

export function Users({ path: [view, name = ''] }: { path: string[] }): VNode {
  if (view === 'profile') return <ProfilePage name={name} />;
  const actions = (
    <>
      <a class="button" href="/log?where=ROUTECODE%3D9&since=168">
        Audit
      </a>
      {view ? (
        <a class="button primary" href="/users/profile">
          New profile
        </a>
      ) : (
        <Button style="primary" act={askForUser}>
          New user
        </Button>
      )}
    </>
  );
  return (
    <Page
      title="Users"
      about="Rights say what a user may do, and a profile narrows that."
      tabs={{ '/users': 'Users', '/users/profiles': 'Profiles' }}
      actions={actions}
    >
      {view ? <Profiles /> : <List />}
    </Page>
  );
}
