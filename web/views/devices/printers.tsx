import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import { type Device, DeviceClass } from '../../gen/opsframe/devices/v1/device.ts';
import { type Writer, WriterState } from '../../gen/opsframe/power/v1/writers.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { words } from '../../parts/format.ts';
import { Badge, Card } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { useVisitor } from '../../shell/visitor.ts';
import { JobLink } from '../jobs/status.tsx';

type Row = Device & { writer: Writer | undefined };

function askToStart({ address, class: kind }: Device): void {
  const punch = kind === DeviceClass.PUNCH;
  ask(`Start ${address}`, 'Start', {
    text: 'It takes the output of these classes from the queue, and writes it to files.',
    fields: {
      classes: { label: 'Classes', value: 'A' },
      format: { label: 'Format', options: punch ? { Cards: '' } : { Text: '', PDF: 'pdf' } },
    },
    act: ({ classes, format }) =>
      api.writers.startWriter({ address, punch, classes: classes.toUpperCase(), pdf: format === 'pdf' }),
  });
}

function State({ row: { down, writer } }: { row: Row }): VNode {
  if (down || !writer) return <Badge tone={down ? 'bad' : 'plain'}>{down ? 'Down' : 'Stopped'}</Badge>;
  const tone =
    writer.state === WriterState.IDLE ? 'good' : writer.state === WriterState.WRITING ? 'busy' : 'warn';
  return <Badge tone={tone}>{writer.stopping ? 'Stopping' : words(WriterState[writer.state])}</Badge>;
}

function Actions({ row }: { row: Row }): VNode {
  const { address, writer, down } = row;
  return (
    <>
      {writer?.state === WriterState.NEEDS_FORMS && (
        <Button style="link" act={() => api.writers.confirmForms({ address })}>
          Forms are mounted
        </Button>
      )}
      {writer ? (
        <Button style="link" act={() => api.writers.stopWriter({ address, afterEntry: true })}>
          Stop
        </Button>
      ) : (
        <Button style="link" act={() => askToStart(row)}>
          Start
        </Button>
      )}
      <Button style="link" act={() => api.units.setDeviceState({ address, down: !down })}>
        {down ? 'Bring up' : 'Take down'}
      </Button>
    </>
  );
}

export function Printers(): VNode {
  const { may } = useVisitor();
  const load = useLoad(
    async () => {
      const [{ devices }, { writers }] = await Promise.all([
        api.units.listDevices(),
        api.writers.listWriters(),
      ]);
      const outputs = devices.filter(
        (device) => device.class === DeviceClass.PRINTER || device.class === DeviceClass.PUNCH,
      );
      return outputs.map((device) => ({
        ...device,
        writer: writers.find(({ address }) => address === device.address),
      }));
    },
    [],
    2000,
  );
  const columns: Column<Row>[] = [
    {
      name: 'Device',
      cell: (row) => (
        <>
          <b>{row.address}</b> {words(DeviceClass[row.class])}
        </>
      ),
    },
    { name: 'Type', cell: ({ type }) => type, style: 'minor' },
    { name: 'State', cell: (row) => <State row={row} /> },
    { name: 'Classes', cell: ({ writer }) => writer?.classes, style: 'minor' },
    {
      name: 'Working on',
      cell: ({ writer }) => (
        <>
          {writer?.entry && (
            <>
              <JobLink {...writer.entry} /> {writer.entry.form && `form ${writer.entry.form}`}
            </>
          )}{' '}
          {writer?.fault}
        </>
      ),
      style: 'wide minor',
    },
    { name: 'Actions', cell: (row) => may('OPERATOR') && <Actions row={row} />, style: 'actions' },
  ];
  return (
    <Card>
      <Loaded load={load}>
        {(rows) => (
          <Table
            label="Printers and punches"
            rows={rows}
            columns={columns}
            keyOf={({ address }) => address}
            empty="The site has no printer. Add one under devices in the site file."
          />
        )}
      </Loaded>
    </Card>
  );
}
