import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { Member } from '../../gen/opsframe/editor/v1/library.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { Search } from '../../parts/fields.tsx';
import { count, size, when } from '../../parts/format.ts';
import { Badge, Card, Empty, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { navigate, pathOf, useQuery } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { History } from './history.tsx';
import { MemberPage } from './member.tsx';
import { hrefOf, nameOf } from './names.ts';
import { Scan } from './scan.tsx';

const columns: Column<Member>[] = [
  {
    name: 'Member',
    cell: ({ name }) => (
      <a class="name" href={hrefOf(name)}>
        {name?.name}
      </a>
    ),
  },
  { name: 'Type', cell: ({ name }) => name?.type },
  {
    name: 'Remark',
    cell: ({ checkout, settings }) =>
      checkout ? <Badge tone="warn">Checked out by {checkout.user}</Badge> : settings?.title,
    style: 'wide minor',
  },
  { name: 'Lines', cell: ({ lines }) => lines !== undefined && count(lines), style: 'number minor' },
  { name: 'Size', cell: ({ sizeBytes }) => size(sizeBytes), style: 'number minor' },
  { name: 'Revision', cell: ({ revision }) => revision, style: 'number minor' },
  { name: 'Changed', cell: ({ updateTime }) => when(updateTime), style: 'number' },
  { name: 'By', cell: ({ updateUser }) => updateUser, style: 'minor' },
];

function Members({ place }: { place: string }): VNode {
  const filter = useQuery('name');
  const [rows] = useMore();
  const name = `${useSettled(filter[0]).trim().replace(/\*$/, '')}*`;
  const load = useLoad(
    () =>
      paged(
        rows,
        (page) => api.editor.listMembers({ place, name, ...page }),
        ({ members }) => members,
      ),
    [place, name, rows],
    10_000,
  );
  return (
    <Card title={place} actions={<Search label="Name starts with" state={filter} />}>
      <PagedTable
        label="Members"
        load={load}
        columns={columns}
        keyOf={({ name }) => hrefOf(name)}
        empty={filter[0] ? 'No member has such a name.' : 'It is empty. New member adds one.'}
      />
    </Card>
  );
}

function askForMember(place: string): void {
  ask('New member', 'Create', {
    fields: {
      sublibrary: {
        label: 'Library',
        value: place,
        hint: 'LIBRARY or LIBRARY.SUBLIBRARY. It is made if it is missing.',
      },
      name: { label: 'Name' },
      type: {
        label: 'Type',
        options: {
          'JCL: a job': 'JCL',
          'PROC: a procedure': 'PROC',
          'REXX: an exec': 'REXX',
          'SHELL: a script': 'SHELL',
          COBOL: 'COBOL',
          TEXT: 'TEXT',
        },
      },
    },
    async act({ sublibrary, ...rest }) {
      const name = { ...rest, sublibrary: sublibrary.includes('.') ? sublibrary : `${sublibrary}.MAIN` };
      await api.web.saveMember({ name, text: '', etag: '' });
      navigate(hrefOf(name));
    },
  });
}

function Browser({ given }: { given: string | undefined }): VNode {
  const { user } = useVisitor();
  const load = useLoad(async () => {
    const { items } = await paged(
      5000,
      (page) => api.editor.listLibraries(page),
      ({ libraries }) => libraries,
    );
    return items.flatMap(({ name, sublibraries }) =>
      sublibraries.map((each) => (each.includes('.') ? each : `${name}.${each}`)),
    );
  }, []);
  const isSites = (each: string): boolean => /^(\$|IJSYSRS)/.test(each);
  const places = load.value?.toSorted((one, other) => Number(isSites(one)) - Number(isSites(other))) ?? [];
  const place = given ?? places[0];
  const actions = (
    <>
      <a class="button" href="/libraries/scan">
        Scan
      </a>
      <Button style="primary" act={() => askForMember(place && (given || !isSites(place)) ? place : user)}>
        New member
      </Button>
    </>
  );

  return (
    <Page title="Libraries" about="Jobs, programs and their source. Every change is kept." actions={actions}>
      <Loaded load={load}>
        {() =>
          place ? (
            <div class="columns browser">
              <nav class="card places" aria-label="Sublibraries">
                {places.map((each) => (
                  <a
                    key={each}
                    href={pathOf('libraries', 'in', each)}
                    aria-current={each === place ? 'page' : undefined}
                  >
                    {each}
                  </a>
                ))}
              </nav>
              <Members place={place} />
            </div>
          ) : (
            <Card>
              <Empty>You have no library yet. New member makes one.</Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

export function Libraries({ path: [view, name] }: { path: string[] }): VNode {
  if (view === 'scan') return <Scan />;
  if (view === 'member' && name) return <MemberPage name={nameOf(name)} />;
  if (view === 'history' && name) return <History name={nameOf(name)} />;
  return <Browser given={name} />;
}
