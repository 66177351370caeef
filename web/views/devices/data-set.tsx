// One data set: its facts and its records, with download, replacement and deletion.
import type { VNode } from 'preact';
import type { ShownRecord } from '../../../lib/contracts/web-calls.ts';
import { api } from '../../api/services.ts';
import { RecordKind } from '../../gen/opsframe/devices/v1/device.ts';
import { type DataSet, Organization } from '../../gen/opsframe/devices/v1/disks.ts';
import { Button, Download } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { Choice, Search } from '../../parts/fields.tsx';
import { count, size, when, words } from '../../parts/format.ts';
import { Card, Empty, Facts, Page, Scroller } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { navigate, pathOf, useQuery } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { askToUpload, codePages } from './data-set-upload.ts';
import { askForLayout, RecordsByField } from './record-fields.tsx';

const pageRecords = 100;

const hexOf = ({ bytes }: ShownRecord): string =>
  [...bytes]
    .map(
      (byte, index) =>
        (index > 0 && index % 4 === 0 ? ' ' : '') + byte.toString(16).padStart(2, '0').toUpperCase(),
    )
    .join('');

/** The ways to show a record, by the URL's `as`. */
const displays: Record<string, { name: string; show(record: ShownRecord): string }> = {
  text: { name: 'As text', show: ({ text }) => text },
  hex: { name: 'In hexadecimal', show: hexOf },
};

export function formatText({ organization, format }: DataSet): string {
  const kind = format?.kind ? words(RecordKind[format.kind]) : 'Bytes';
  return [organization && Organization[organization], kind, format?.recordBytes].filter(Boolean).join(' ');
}

function Records({ dataSet }: { dataSet: DataSet }): VNode {
  const state = useQuery('as', dataSet.hasLayout ? 'fields' : 'text');
  const options = {
    ...(dataSet.hasLayout && { 'By field': 'fields' }),
    ...Object.fromEntries(Object.entries(displays).map(([key, { name }]) => [name, key])),
  };
  const display = <Choice label="Display" state={state} options={options} />;
  return state[0] === 'fields' && dataSet.hasLayout ? (
    <RecordsByField dataSet={dataSet} display={display} />
  ) : (
    <WholeRecords dataSet={dataSet} display={display} show={displays[state[0]]?.show ?? hexOf} />
  );
}

function WholeRecords({
  dataSet: { volume, fileId, etag, format },
  display,
  show,
}: {
  dataSet: DataSet;
  display: VNode;
  show(record: ShownRecord): string;
}): VNode {
  const [from, page] = [useQuery('from'), useQuery('codePage')];
  const first = Math.max(Math.floor(Number(useSettled(from[0], 150))) || 1, 1);
  const load = useLoad(
    async () => ({
      first,
      ...(await api.web.readRecords({ volume, fileId, first, count: pageRecords, codePage: page[0] })),
    }),
    [etag, first, page[0]],
  );
  const total = load.value?.total ?? 0;
  const actions = (
    <>
      {display}
      <Choice label="Code page" state={page} options={{ 'Its own code page': '', ...codePages }} />
      <Search label="From number" state={from} />
      <Button repeats disabled={first === 1} act={() => from[1](String(Math.max(first - pageRecords, 1)))}>
        Previous
      </Button>
      <Button repeats disabled={first + pageRecords > total} act={() => from[1](String(first + pageRecords))}>
        Next
      </Button>
    </>
  );
  return (
    <Card title={format?.kind ? 'Records' : 'Rows of 64 bytes'} actions={actions}>
      <Loaded load={load}>
        {(shown) =>
          shown.records.length === 0 ? (
            <Empty>{total === 0 ? 'It is empty.' : `It ends at number ${count(total)}.`}</Empty>
          ) : (
            <Scroller label="Records of the data set">
              <div class="listing records">
                {shown.records.map((record, index) => (
                  <div key={shown.first + index} class="line">
                    <span class="number">{shown.first + index}</span>
                    {show(record)}
                    {record.length > record.bytes.length && (
                      <span class="quiet"> … {count(record.length)} bytes</span>
                    )}
                  </div>
                ))}
              </div>
            </Scroller>
          )
        }
      </Loaded>
    </Card>
  );
}

function askToDelete({ fileId, volume, expireTime }: DataSet): void {
  const purge = Number(expireTime) > Date.now();
  ask(`Delete ${fileId}?`, 'Delete', {
    text: `${purge ? `It does not expire until ${when(expireTime)}. ` : ''}This cannot be undone.`,
    isDangerous: true,
    act: () =>
      api.disks
        .deleteDataSet({ fileId, volume, purge })
        .then(() => navigate(pathOf('devices', 'volumes', volume))),
  });
}

export function DataSetPage({ volume, fileId }: { volume: string; fileId: string }): VNode {
  const { user, may } = useVisitor();
  const [codePage] = useQuery('codePage');
  const load = useLoad(() => api.disks.getDataSet({ volume, fileId }), [], 10_000);
  const dataSet = load.value?.dataSet;
  const mayRead = dataSet?.owner === user || may('OPERATOR');
  const hrefOf = (as: string): string =>
    `/api/data-sets?${new URLSearchParams({ volume, fileId, as, codePage })}`;
  const actions = dataSet && mayRead && (
    <>
      <Download href={hrefOf('text')}>Download as text</Download>
      <Download href={hrefOf('binary')}>Download as it is</Download>
      {may('SUBMIT') && (
        <>
          <Button act={() => askForLayout(dataSet)}>Layout</Button>
          <Button act={() => askToUpload(volume, dataSet)}>Replace</Button>
          <Button style="danger" act={() => askToDelete(dataSet)}>
            Delete
          </Button>
        </>
      )}
    </>
  );
  return (
    <Page
      title={fileId}
      about={<a href={pathOf('devices', 'volumes', volume)}>On volume {volume}</a>}
      actions={actions}
    >
      <Loaded load={load}>
        {() =>
          dataSet && (
            <>
              <Card>
                <Facts
                  facts={{
                    Format: [formatText(dataSet), dataSet.format?.codePage].filter(Boolean).join(', '),
                    Size: `${dataSet.format?.kind ? `${count(dataSet.records)} records, ` : ''}${size(dataSet.bytes)}`,
                    ...(dataSet.paths.length > 0 && {
                      Paths: dataSet.paths.map(({ name }) => name).join(', '),
                    }),
                    Owner: dataSet.owner,
                    Made: when(dataSet.createTime),
                    Expires: when(dataSet.expireTime),
                  }}
                />
              </Card>
              {mayRead ? (
                <Records dataSet={dataSet} />
              ) : (
                <Empty>Only {dataSet.owner} and operators may read it.</Empty>
              )}
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
