import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { DataSet, Extent, Volume } from '../../gen/opsframe/devices/v1/disks.ts';
import { Search } from '../../parts/fields.tsx';
import { count, counted, size, when } from '../../parts/format.ts';
import { Card } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { pathOf, useQuery } from '../../shell/routing.ts';
import { formatText } from './data-set.tsx';
import { dataSetHref } from './data-set-upload.ts';

const dataSetsMax = 2000;

const usedOf = ({ size, free }: Volume): number => size - free.reduce((sum, extent) => sum + extent.size, 0);

/** The VTOC is the volume's table of contents. What is neither free nor named belongs to others, or to the label. */
function ExtentMap({
  volume,
  dataSets,
  shown,
}: {
  volume: Volume;
  dataSets: readonly DataSet[];
  shown: Extent;
}): VNode {
  const percent = (place: number): number =>
    Math.min(Math.max((100 * (place - shown.start)) / shown.size, 0), 100);
  const piece = ({ start, size }: Extent, style: string, name: string): VNode | false => {
    const [left, right] = [percent(start), percent(start + size)];
    return (
      left < right && (
        <i
          key={`${style} ${start}`}
          class={style}
          title={`${name}: ${count(start)} to ${count(start + size - 1)}`}
          style={{ left: `${left}%`, width: `${right - left}%` }}
        />
      )
    );
  };
  return (
    <div
      class="extents"
      role="img"
      aria-label={`${volume.serial}: ${count(usedOf(volume))} of ${count(volume.size)} in use`}
    >
      {volume.free.map((extent) => piece(extent, 'free', 'Free'))}
      {volume.vtoc && piece(volume.vtoc, 'vtoc', 'Table of contents')}
      {dataSets.flatMap(({ fileId, extents }, index) =>
        extents.map((extent) => piece(extent, `set-${index % 4}`, fileId)),
      )}
    </div>
  );
}

/** The part of the volume that has the data sets, with some room around them. */
function spanOf(volume: Volume, dataSets: readonly DataSet[]): Extent {
  const extents = dataSets.flatMap((dataSet) => dataSet.extents);
  if (extents.length === 0) return { start: 0, size: volume.size };
  const [first, end] = [
    Math.min(...extents.map(({ start }) => start)),
    Math.max(...extents.map(({ start, size }) => start + size)),
  ];
  const room = Math.ceil((end - first) / 5);
  const start = Math.max(first - room, 0);
  return { start, size: Math.min(end + room, volume.size) - start };
}

function DataSets({ volume }: { volume: Volume }): VNode {
  const name = useQuery('name');
  const start = useSettled(name[0]).trim().replace(/\*$/, '');
  const load = useLoad(
    () =>
      paged(
        dataSetsMax,
        (page) => api.disks.listDataSets({ volume: volume.serial, fileId: start && `${start}*`, ...page }),
        ({ dataSets }) => dataSets,
      ),
    [volume.serial, start],
    10_000,
  );
  const unit = volume.tracksPerCylinder > 0 ? 'track' : 'block';
  const shown = spanOf(volume, load.value?.items ?? []);
  const columnsFor = (all: readonly DataSet[]): Column<DataSet>[] => [
    {
      name: 'Data set',
      cell: (dataSet) => (
        <span class="legend">
          <i class={`set-${all.indexOf(dataSet) % 4}`} />
          <a class="name" href={dataSetHref(dataSet)}>
            {dataSet.fileId}
          </a>
        </span>
      ),
    },
    { name: 'Format', cell: formatText, style: 'minor' },
    { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
    {
      name: 'Extents',
      cell: ({ extents }) => extents.map(({ start, size }) => `${start}–${start + size - 1}`).join(', '),
      style: 'wide minor',
    },
    {
      name: 'Records',
      cell: ({ records, format }) => (format?.kind ? count(records) : ''),
      style: 'number minor',
    },
    { name: 'Size', cell: ({ bytes }) => size(bytes), style: 'number' },
    { name: 'Made', cell: ({ createTime }) => when(createTime), style: 'number minor' },
  ];
  return (
    <Card
      title={volume.serial}
      actions={
        <>
          {' '}
          <span class="quiet">
            {count(shown.start)} to {count(shown.start + shown.size - 1)} of {counted(volume.size, unit)}
          </span>
          <Search label="Name starts with" state={name} />
        </>
      }
    >
      <Loaded load={load}>
        {({ items, hasMore }) => (
          <>
            <div class="stack padded">
              <ExtentMap volume={volume} dataSets={items} shown={shown} />
              <p class="legend quiet">
                <i class="vtoc" />
                Table of contents <i class="taken" />
                Reserved, or another user's <i class="free" />
                Free
              </p>
            </div>
            <Table
              label="Data sets"
              rows={items}
              columns={columnsFor(items)}
              keyOf={({ fileId }) => fileId}
              empty="No data set of yours is here. Jobs write them, and you can upload one."
            />
            {hasMore && <p class="more">There are more. Type the start of a name above.</p>}
          </>
        )}
      </Loaded>
    </Card>
  );
}

const columns: Column<Volume>[] = [
  {
    name: 'Volume',
    cell: ({ serial }) => (
      <a class="name" href={pathOf('devices', 'volumes', serial)}>
        {serial}
      </a>
    ),
  },
  { name: 'Address', cell: ({ address }) => address, style: 'minor' },
  { name: 'Type', cell: ({ type }) => type, style: 'minor' },
  {
    name: 'Space',
    cell: (volume) => <ExtentMap volume={volume} dataSets={[]} shown={spanOf(volume, [])} />,
    style: 'wide',
  },
  {
    name: 'In use',
    cell: (volume) => `${((100 * usedOf(volume)) / volume.size).toFixed(1)}%`,
    style: 'number',
  },
  { name: 'Data sets', cell: ({ dataSets }) => count(dataSets), style: 'number' },
];

export function Volumes({ serial }: { serial: string | undefined }): VNode {
  const load = useLoad(() => api.disks.listVolumes(), [], 10_000);
  return (
    <Loaded load={load}>
      {({ volumes }) => {
        const chosen =
          volumes.find((each) => each.serial === serial) ??
          volumes.toSorted((one, other) => other.dataSets - one.dataSets)[0];
        return (
          <>
            <Card>
              <Table
                label="List of volumes"
                rows={volumes}
                columns={columns}
                keyOf={({ address }) => address}
                empty="The site has no disk. Add one under devices in the site file."
              />
            </Card>
            {chosen && <DataSets volume={chosen} />}
          </>
        );
      }}
    </Loaded>
  );
}
