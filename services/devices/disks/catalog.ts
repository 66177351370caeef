/** Changes to the catalog that write no records: alternate indexes, paths, and ALTER. */
import type {
  AlterDataSetRequest,
  BuildIndexRequest,
  DefineIndexRequest,
  DefinePathRequest,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import { RecordError } from '../../../lib/records/format.ts';
import { checkedComponent, checkedExpiry } from '../names.ts';
import type { Devices } from '../store/devices.ts';
import type { Floor } from '../store/floor.ts';
import type { Caller } from '../store/ledger.ts';
import { type Content, type DataSetRecord, dataSetRecord, etagOf } from '../store/records.ts';
import { ClusterReader } from './cluster-reader.ts';
import { isEbcdicOrder, sizeOf } from './keyed.ts';
import { checkLayout, withStoredLayout } from './layouts.ts';
import { type Entry, findEntry, requireAccess, requireFreeName } from './vtoc.ts';

const partsMax = 32;

function changeable(floor: Floor, fileId: string, volume = ''): Entry {
  const entry = findEntry(floor, { fileId, volume });
  requireAccess(floor, entry.dataSet);
  floor.requireNoWriter(entry.dataSet);
  return entry;
}

export function defineIndex(floor: Floor, { base, key, unique, ...request }: DefineIndexRequest): string {
  const { kind, dataSet } = changeable(floor, base);
  const { organization, format, indexes = [] } = dataSet;
  if (kind !== 'DATA' || (organization !== 'KSDS' && organization !== 'ESDS'))
    throw new RecordError(`${base} is no KSDS or ESDS: relate the index to one`);
  if (!key || key.length === 0 || key.length > 255 || key.offset + key.length > format.recordBytes)
    throw new RecordError(
      `its key needs 1 to 255 bytes within the ${format.recordBytes} of a record: correct it`,
    );
  if (indexes.length >= partsMax)
    throw new RecordError(`a cluster has at most ${partsMax} indexes: delete one`);

  const name = requireFreeName(floor, request.name);
  floor.enter(floor.disk(dataSet.volume), {
    ...dataSet,
    indexes: [...indexes, { name, key, unique, built: false }],
  });
  return name;
}

export function definePath(floor: Floor, request: DefinePathRequest): string {
  const { kind, dataSet, index } = changeable(floor, request.entry);
  const { paths = [] } = dataSet;
  if (kind === 'PATH' || dataSet.organization === 'SD')
    throw new RecordError(`${request.entry} is no alternate index or cluster: name one`);
  if (paths.length >= partsMax) throw new RecordError(`a cluster has at most ${partsMax} paths: delete one`);

  const name = requireFreeName(floor, request.name);
  floor.enter(floor.disk(dataSet.volume), {
    ...dataSet,
    paths: [...paths, { name, index: index?.name ?? '' }],
  });
  return name;
}

export async function buildIndex(
  { ledger, contents }: Devices,
  caller: Caller,
  request: BuildIndexRequest,
): Promise<void> {
  const built = ({ dataSet, index }: Entry): DataSetRecord => {
    if (!index) throw new RecordError('it is no alternate index, nor a path through one: name one');
    return {
      ...dataSet,
      indexes: dataSet.indexes?.map((each) => ({ ...each, built: each.built || each.name === index.name })),
    };
  };
  const checked = changeable(await ledger.read(caller), request.name);
  await ClusterReader.with(contents, built(checked), (reader) => reader.prepareIndexes(checked.index?.name));

  await ledger.changeInWords(caller, 'build-index', request.requestId, (floor) => {
    const entry = changeable(floor, request.name);
    if (etagOf(entry.dataSet) !== etagOf(checked.dataSet))
      throw new Refusal('ABORTED', `${entry.dataSet.fileId} was changed meanwhile. Build the index again.`);
    floor.enter(floor.disk(entry.dataSet.volume), built(entry));
    return entry.name;
  });
}

function renamed({ kind, name: old, dataSet }: Entry, name: string): DataSetRecord {
  if (kind === 'DATA') return { ...dataSet, fileId: name };
  const current = (given: string): string => (given === old ? name : given);
  return {
    ...dataSet,
    indexes: dataSet.indexes?.map((index) => ({ ...index, name: current(index.name) })),
    paths: dataSet.paths?.map((path) => ({ name: current(path.name), index: current(path.index) })),
  };
}

function altered(floor: Floor, request: AlterDataSetRequest, layout: Content | undefined): DataSetRecord {
  const entry = changeable(floor, request.fileId, request.volume);
  const { dataSet: old } = entry;
  const { newName, codePage: page, readOnly, reusable, exported, expireTime, dataName, indexName } = request;
  if (
    entry.kind !== 'DATA' &&
    [request.layout, page, readOnly, reusable, exported, expireTime, dataName, indexName].some(
      (each) => each !== undefined,
    )
  )
    throw new RecordError(`an index or a path can only be renamed: alter its cluster, ${old.fileId}`);
  if (request.layout?.copybook) checkLayout(request.layout, old.format);

  const dataSet = {
    ...(newName === undefined ? old : renamed(entry, requireFreeName(floor, newName))),
    format: page === undefined ? old.format : { ...old.format, codePage: page && codePage(page).name },
    layout: request.layout ? layout : old.layout,
    layoutBorrowed: request.layout ? undefined : old.layoutBorrowed,
    readOnly: readOnly ?? old.readOnly,
    reusable: reusable ?? old.reusable,
    exported: exported ?? old.exported,
    expiresAt: checkedExpiry(expireTime) ?? old.expiresAt,
    dataName: checkedComponent(dataName) ?? old.dataName,
    indexName: checkedComponent(indexName) ?? old.indexName,
  };
  if (isEbcdicOrder(dataSet) !== isEbcdicOrder(old) && sizeOf(old).records > 0)
    throw new RecordError('another code page would change the order of its keys: copy it to a new cluster');
  floor.enter(floor.disk(old.volume), dataSet, old.fileId);
  return dataSet;
}

export function alterDataSet(
  { ledger, contents }: Devices,
  caller: Caller,
  request: AlterDataSetRequest,
): Promise<DataSetRecord> {
  return withStoredLayout(contents, request.layout, (layout) =>
    ledger.change(caller, { operation: 'alter', id: request.requestId, answer: dataSetRecord }, (floor) =>
      altered(floor, request, layout),
    ),
  );
}
