import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api, paged } from '../../api/services.ts';
import { Disposition, type Entry, Queue } from '../../gen/opsframe/power/v1/queue.ts';
import { Choice, Search } from '../../parts/fields.tsx';
import { count, jobNumber, size, startsOf, when } from '../../parts/format.ts';
import { Badge, Card, Page, type Tone } from '../../parts/layout.tsx';
import { useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { useQuery } from '../../shell/routing.ts';
import { EntryButtons } from './changes.tsx';
import { JobLink } from './status.tsx';

export const queues = [
  {
    queue: Queue.RDR,
    path: '/queues',
    name: 'Reader',
    about: 'Jobs that wait or run, in the order in which partitions take them.',
  },
  { queue: Queue.LST, path: '/queues/list', name: 'List', about: 'What jobs have printed.' },
  { queue: Queue.PUN, path: '/queues/punch', name: 'Punch', about: 'The cards that jobs have punched.' },
  {
    queue: Queue.XMT,
    path: '/queues/transmit',
    name: 'Transmit',
    about: 'Jobs and output on their way to other installations.',
  },
] as const;

const dispositions: Partial<Record<Disposition, [Tone, string]>> = {
  [Disposition.DELETE]: ['plain', 'Ready (D)'],
  [Disposition.KEEP]: ['plain', 'Ready, kept (K)'],
  [Disposition.HOLD]: ['warn', 'Held (H)'],
  [Disposition.LEAVE]: ['warn', 'Left (L)'],
  [Disposition.INTERRUPTED]: ['bad', 'Interrupted (X)'],
};

const dispositionsByLetter: Record<string, Disposition> = {
  D: Disposition.DELETE,
  H: Disposition.HOLD,
  K: Disposition.KEEP,
  L: Disposition.LEAVE,
  X: Disposition.INTERRUPTED,
};

const keyOf = ({ name, number, segment, content }: Entry): string =>
  `${name} ${jobNumber(number)}${segment ? ` ${Queue[content]} ${segment}` : ''}`;

function columnsOf(queue: Queue): Column<Entry>[] {
  const state = ({ active, partition, disposition, dueTime }: Entry): VNode => {
    const [tone, text] = dispositions[disposition] ?? ['plain', ''];
    return active ? (
      <Badge tone="busy">Active {partition}</Badge>
    ) : (
      <Badge tone={tone}>{dueTime ? `Due ${when(dueTime)}` : text}</Badge>
    );
  };
  const last = (entry: Entry): VNode | false =>
    queue === Queue.RDR ? (
      <a href={`/submit?from=${entry.number}`} aria-label={`Edit ${keyOf(entry)}`}>
        Edit
      </a>
    ) : (
      queue === Queue.PUN && (
        <a href={`/api/listings/${entry.number}.pun`} download>
          Download
        </a>
      )
    );
  return [
    { name: 'Job', cell: (entry) => <JobLink {...entry} /> },
    { name: 'State', cell: state },
    { name: 'Class', cell: (entry) => entry.class },
    { name: 'Priority', cell: ({ priority }) => priority, style: 'number minor' },
    { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
    {
      name: queue === Queue.LST ? 'Lines' : 'Cards',
      cell: ({ records }) => count(records),
      style: 'number minor',
    },
    { name: 'Size', cell: ({ bytes }) => size(bytes), style: 'number minor' },
    { name: 'Queued', cell: ({ createTime }) => when(createTime), style: 'number minor' },
    {
      name: 'Remark',
      cell: ({ user, form, destination }) =>
        [user, form && `form ${form}`, destination?.node && `to ${destination.node}`]
          .filter(Boolean)
          .join(', '),
      style: 'wide minor',
    },
    { name: 'Actions', cell: last, style: 'actions' },
  ];
}

export function Queues(): VNode {
  const { queue, name: title, about } = queues.find(({ path }) => path === location.pathname) ?? queues[0];
  const [name, jobClass, state] = [useQuery('name'), useQuery('class'), useQuery('state')];
  const [rows] = useMore();
  const [keys, set] = useState<ReadonlySet<string>>(new Set());
  const selection = {
    queue,
    name: startsOf(useSettled(name[0])),
    class: useSettled(jobClass[0]).trim().toUpperCase(),
    dispositions: [...state[0]].flatMap((letter) => dispositionsByLetter[letter] ?? []),
  };
  const load = useLoad(
    () =>
      paged(
        rows,
        (page) => api.power.listEntries({ selection, ...page }),
        ({ entries }) => entries,
      ),
    [selection, rows],
    3000,
  );
  const chosen = load.value?.items.filter((entry) => keys.has(keyOf(entry))) ?? [];
  const empty =
    name[0] || jobClass[0] || state[0]
      ? 'No entry fits the filter. Try a wider one.'
      : `The ${title.toLowerCase()} queue holds nothing that you may see.`;

  return (
    <Page
      title="Queues"
      about={about}
      tabs={Object.fromEntries(queues.map((each) => [each.path, each.name]))}
    >
      <div class="row spread">
        <div class="row">
          <Search label="Name starts with" state={name} />
          <Search label="Class" state={jobClass} />
          <Choice
            label="State"
            state={state}
            options={{ 'Any state': '', Ready: 'DK', Held: 'HL', Interrupted: 'X' }}
          />
        </div>
        <div class="row">
          <span class="quiet">{chosen.length} selected</span>
          <EntryButtons
            targets={chosen.map(({ number, segment }) => ({ queue, number, segment }))}
            running={
              queue === Queue.RDR
                ? chosen.filter(({ active }) => active).map(({ number }) => number)
                : undefined
            }
          />
        </div>
      </div>
      <Card>
        <PagedTable
          label={`${title} queue`}
          load={load}
          columns={columnsOf(queue)}
          keyOf={keyOf}
          selection={{ keys, set }}
          empty={empty}
        />
      </Card>
    </Page>
  );
}
