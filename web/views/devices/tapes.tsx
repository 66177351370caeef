import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Reel } from '../../gen/opsframe/devices/v1/tapes.ts';
import { ask } from '../../parts/dialogs.tsx';
import { size } from '../../parts/format.ts';
import { Badge, Card } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';

const reelColumns: Column<Reel>[] = [
  { name: 'Tape', cell: ({ serial }) => <b>{serial}</b> },
  {
    name: 'Place',
    cell: ({ address }) => (
      <Badge tone={address ? 'busy' : 'plain'}>{address ? `On drive ${address}` : 'In the library'}</Badge>
    ),
  },
  { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
  {
    name: 'Files',
    cell: ({ files, unlabelled }) =>
      unlabelled ? 'No labels' : files.map(({ fileId }) => fileId).join(', ') || 'Empty',
    style: 'wide',
  },
  { name: 'Size', cell: ({ bytes }) => size(bytes), style: 'number minor' },
];

export function Tapes(): VNode {
  const load = useLoad(() => api.tapes.listReels(), [], 5000);
  return (
    <Card>
      <Loaded load={load}>
        {({ reels }) => (
          <Table
            label="Tape library"
            rows={reels}
            columns={reelColumns}
            keyOf={({ serial }) => serial}
            empty="The tape library is empty. Make a new tape, or add an image with opsframe tape put."
          />
        )}
      </Loaded>
    </Card>
  );
}

export function askForTape(): void {
  ask('New tape', 'Label it', {
    fields: { serial: { label: 'Serial', hint: 'Up to six letters or digits.' } },
    act: ({ serial }) => api.tapes.initializeReel({ serial: serial.toUpperCase(), createOnly: true }),
  });
}
