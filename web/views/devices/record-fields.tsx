// A data set's records divided by its layout, and the dialog that gives it one.
import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { DataSet, RecordFields } from '../../gen/opsframe/devices/v1/disks.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { Search } from '../../parts/fields.tsx';
import { Card } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { useQuery } from '../../shell/routing.ts';
import { codePages } from './data-set-upload.ts';

const pageRecords = 100;

export async function askForLayout({ fileId, volume, hasLayout, format }: DataSet): Promise<void> {
  const old = hasLayout ? (await api.disks.getLayout({ fileId, volume })).layout : undefined;
  const oldPage = format?.codePage ?? '';
  ask(`The layout of ${fileId}`, 'Save', {
    text: 'COBOL programs and this page find its fields by it. The records stay as they are.',
    fields: {
      copybook: { label: 'Copybook', type: 'lines', value: old?.copybook, hint: 'Empty removes the layout.' },
      rules: {
        label: 'Rules',
        type: 'lines',
        value: old?.rules.join('\n'),
        hint: "One on each line, to choose among records or REDEFINES: DETAIL when KIND = 'D'",
      },
      codePage: {
        label: 'Its text is in',
        value: oldPage,
        options: { 'Not known': '', ...codePages, ...(oldPage && { [oldPage]: oldPage }) },
      },
    },
    act: ({ copybook, rules, codePage }) =>
      api.disks.alterDataSet({
        fileId,
        volume,
        layout: {
          copybook: copybook.trimEnd(),
          rules: rules.split(/\r?\n/).filter((rule) => rule.trim() !== ''),
        },
        codePage: codePage === oldPage ? undefined : codePage,
      }),
  });
}

/** One for each field that a record of the page has. */
function columnsOf(records: readonly RecordFields[]): Column<RecordFields>[] {
  const byName = new Map(
    records.map((record) => [record, new Map(record.fields.map((field) => [field.name, field]))]),
  );
  const styles = new Map(
    records.flatMap(({ fields }) => fields.map(({ name, numeric }) => [name, numeric ? 'number' : 'mono'])),
  );
  const faultOf = (text: string): VNode => <strong class="fault">{text}</strong>;
  return [
    { name: 'Record', style: 'number', cell: ({ number }) => number },
    ...(records.some(({ fault }) => fault)
      ? [{ name: 'Fault', cell: ({ fault }: RecordFields) => faultOf(fault) }]
      : []),
    ...[...styles].map(([name, style]) => ({
      name,
      style,
      cell(record: RecordFields) {
        const field = byName.get(record)?.get(name);
        return field?.fault ? faultOf(field.fault) : field?.value;
      },
    })),
  ];
}

/** `display` is the control that chooses another way to show them. */
export function RecordsByField({
  dataSet: { volume, fileId, etag },
  display,
}: {
  dataSet: DataSet;
  display: VNode;
}): VNode {
  const from = useQuery('from');
  const first = Math.max(Math.floor(Number(useSettled(from[0], 150))) || 1, 1);
  const load = useLoad(
    () => api.disks.readFields({ volume, fileId, first, pageSize: pageRecords }),
    [etag, first],
  );
  const { next = 0, records = [] } = load.value ?? {};
  // A page of wide records is shorter.
  const stride = next > 0 ? records.length : pageRecords;
  const actions = (
    <>
      {display}
      <Search label="From number" state={from} />
      <Button repeats disabled={first === 1} act={() => from[1](String(Math.max(first - stride, 1)))}>
        Previous
      </Button>
      <Button repeats disabled={next === 0} act={() => from[1](String(next))}>
        Next
      </Button>
    </>
  );
  return (
    <Card title="Records" actions={actions}>
      <Loaded load={load}>
        {() => (
          <Table
            label="Records of the data set, by field"
            rows={records}
            columns={columnsOf(records)}
            keyOf={({ number }) => String(number)}
            empty={first === 1 ? 'It is empty.' : 'It ends before this number.'}
          />
        )}
      </Loaded>
    </Card>
  );
}
