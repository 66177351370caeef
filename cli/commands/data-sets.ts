import {
  allDataSets,
  formatFrom,
  formatMessage,
  isCluster,
  openDataSet,
  organizationOf,
  writeDataSet,
} from '../../lib/client/data-sets.ts';
import { type DataSet, WriteMode } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { codePage } from '../../lib/records/code-pages.ts';
import { describeFormat, type RecordFormat, unknownFormat } from '../../lib/records/format.ts';
import {
  convertedBytesMax,
  formatOf,
  recordsFromText,
  textFromRecords,
} from '../../lib/records/text-conversion.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { withProgress } from '../../lib/terminal/long-work.ts';
import { localTime, printJson, printJsonList, printLines, printTable } from '../../lib/terminal/output.ts';
import { retryOverRestart } from '../client/session.ts';
import {
  dataSetJson,
  expiryOf,
  givenLayout,
  type Options,
  openDisks,
  replaceable,
} from '../data-sets/options.ts';
import { openInput, writeOutput } from '../data-sets/transfer.ts';
import { gathered } from '../input.ts';
import { wholeNumber } from '../values.ts';

const textLimit = {
  bytesMax: convertedBytesMax,
  refusal:
    '--text takes at most 256 MiB. Split the file and use --append, or store it as it is with --recfm TEXT.',
};

/** Text takes the shape of the data set that it joins, unless the options say otherwise. */
function formatFor(options: Options, joined: DataSet | undefined): RecordFormat {
  const theirs = formatFrom(joined?.format);
  const page = options.codePage ?? (theirs.codePage || (options.text ? 'UTF-8' : undefined));
  const { recfm, lrecl } = options;
  if (recfm || lrecl) return formatOf(recfm ?? 'F', lrecl ? wholeNumber(lrecl, '--lrecl') : 0, page);

  const base =
    options.text && theirs.kind === 'BYTES'
      ? formatOf(page && codePage(page).blank === 0x40 ? 'V' : 'TEXT', 0, page)
      : joined
        ? theirs
        : unknownFormat;
  return { ...base, codePage: page ? codePage(page).name : '' };
}

export async function put(path: string, fileId: string, options: Options): Promise<void> {
  if (options.append && (options.replace || options.days))
    throw new Failure('--append keeps the data set and its expiry. Leave out --replace and --days.');
  const read = await openInput(path);
  const disks = await openDisks();
  const name = { fileId, volume: options.volume ?? '' };
  const old = await replaceable(disks, name, options);
  const layout = await givenLayout(options);

  const format = formatFor(options, old && (options.append || isCluster(old)) ? old : undefined);
  const output = {
    ...name,
    mode: options.append ? WriteMode.APPEND : WriteMode.UNSPECIFIED,
    format: formatMessage(format),
    extents: [],
    layout,
    expireTime: expiryOf(options.days),
    scratch: old && options.replace ? [old.fileId] : [],
  };
  const stored = await writeDataSet(disks, output, async function* () {
    yield* options.text ? recordsFromText(await gathered(read(), textLimit), format) : read();
  });
  if (options.json) return printJson({ dataSet: dataSetJson(stored) });
  await printLines([
    `${stored.fileId} is stored on ${stored.volume}: ${stored.records > 0 ? `${stored.records} records, ` : ''}${stored.bytes} bytes`,
  ]);
}

export async function get(fileId: string, path: string | undefined, options: Options): Promise<void> {
  if (options.copybook || options.rule || options.format || options.json)
    return (await import('./data-set-fields.ts')).getByField(fileId, path, options);
  if (options.codePage && !options.text)
    throw new Failure('--code-page converts nothing by itself. Add --text.');
  const disks = await openDisks();
  const name = { fileId, volume: options.volume ?? '' };
  // Unlike the stream, this call waits for a service that is restarting.
  await disks.getDataSet(name, retryOverRestart);

  const { dataSet, data } = await openDataSet(disks, name);
  const format = formatFrom(dataSet.format);
  const bytes = withProgress(data, dataSet.bytes);
  await writeOutput(
    path,
    options.text
      ? textFromRecords(bytes, { ...format, codePage: options.codePage ?? format.codePage })
      : bytes,
  );
}

export async function list(fileId: string | undefined, { volume, json }: Options): Promise<void> {
  const pages = allDataSets(await openDisks(), { fileId, volume }, retryOverRestart);
  if (json) return printJsonList('dataSets', pages, dataSetJson);

  const rows: string[][] = [];
  for await (const page of pages) {
    for (const each of page) {
      const format = formatFrom(each.format);
      const records = format.kind === 'BYTES' ? '' : String(each.records);
      rows.push([
        each.fileId,
        each.volume,
        organizationOf(each),
        describeFormat(format),
        records,
        String(each.bytes),
        each.owner,
        localTime(each.expireTime).slice(0, 10),
      ]);
    }
  }
  await printTable(['FILE ID', 'VOLUME', 'ORG', 'FORMAT', 'RECORDS', 'BYTES', 'OWNER', 'EXPIRES'], rows);
}

export async function remove(fileId: string, { volume = '', purge = false, json }: Options): Promise<void> {
  await (await openDisks()).deleteDataSet({ requestId: '', fileId, volume, purge }, retryOverRestart);
  await (json
    ? printJson({ deleted: fileId.toUpperCase() })
    : printLines([`${fileId.toUpperCase()} is deleted`]));
}
