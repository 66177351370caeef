/** The `dataset` commands that work by a copybook's fields. */
import {
  type Disks,
  formatFrom,
  formatMessage,
  openDataSet,
  storedLayoutOf,
  writeDataSet,
} from '../../lib/client/data-sets.ts';
import { type DataSet, type Layout, Output } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { isEbcdic } from '../../lib/records/alphabets.ts';
import { codePage } from '../../lib/records/code-pages.ts';
import { AmbiguousLayout, Converter, converted, inRecord } from '../../lib/records/copybook/conversion.ts';
import { FieldReader, type FieldValue, formatUnder } from '../../lib/records/copybook/fields.ts';
import { readLayout } from '../../lib/records/copybook/layout.ts';
import { RecordError, type RecordFormat, recordsOf } from '../../lib/records/format.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { withProgress } from '../../lib/terminal/long-work.ts';
import { jsonText, printJson, printKeepingTabs, printLines } from '../../lib/terminal/output.ts';
import { csvCell } from '../../lib/text/csv.ts';
import { retryOverRestart } from '../client/session.ts';
import {
  dataSetJson,
  expiryOf,
  givenLayout,
  type Options,
  openDisks,
  replaceable,
} from '../data-sets/options.ts';
import { writeOutput } from '../data-sets/transfer.ts';

interface Source {
  readonly disks: Disks;
  readonly dataSet: DataSet;
  readonly text: Layout;
  readonly format: RecordFormat;
  data(): AsyncGenerator<Buffer>;
}

async function sourceOf(fileId: string, options: Options): Promise<Source> {
  const given = await givenLayout(options);
  const disks = await openDisks();
  const { dataSet } = await disks.getDataSet({ fileId, volume: options.volume ?? '' }, retryOverRestart);
  const text = given ?? (await storedLayoutOf(disks, dataSet));
  if (!dataSet || !text) throw new Failure(`${fileId.toUpperCase()} has no layout. Add --copybook.`);

  const stored = formatFrom(dataSet.format);
  const page = options.codePage ? codePage(options.codePage).name : stored.codePage;
  return {
    disks,
    dataSet,
    text,
    format: formatUnder(readLayout(text), { ...stored, codePage: page }),
    async *data() {
      yield* withProgress((await openDataSet(disks, dataSet)).data, dataSet.bytes);
    },
  };
}

/** Says which data set a fault of its records is in. */
async function about<T>(fileId: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    const remedy = error instanceof AmbiguousLayout ? `: add one, as --rule "NAME when FIELD = 'value'"` : '';
    throw new Failure(`${fileId.toUpperCase()}: ${error.message}${remedy}.`);
  }
}

async function* valuesOf({ format, data }: Source, reader: FieldReader): AsyncGenerator<FieldValue[][]> {
  let number = 0;
  const read = (record: Buffer): FieldValue[] => {
    number++;
    try {
      const fields = reader.read(record);
      const wrong = fields.find(({ fault }) => fault !== '');
      const remedy = `correct the data or the copybook${format.codePage ? '' : ', or add --code-page if it is EBCDIC'}`;
      if (wrong) throw new RecordError(`field ${wrong.name}: ${wrong.fault}: ${remedy}`);
      return fields;
    } catch (error) {
      throw inRecord(error, number);
    }
  };
  for await (const batch of recordsOf(data(), format)) if (batch.length > 0) yield batch.map(read);
}

async function* asCsv(names: string[], batches: AsyncIterable<FieldValue[][]>): AsyncGenerator<Buffer> {
  const lineOf = (fields: FieldValue[]): string => {
    const cells = new Map(fields.map(({ name, value }) => [name, csvCell(value)]));
    return `${names.map((name) => cells.get(name) ?? '').join(',')}\n`;
  };
  yield Buffer.from(`${names.map(csvCell).join(',')}\n`);
  for await (const batch of batches) yield Buffer.from(batch.map(lineOf).join(''));
}

/** Numbers are strings, because a JSON reader would round 18 digits. */
async function* asJson(batches: AsyncIterable<FieldValue[][]>): AsyncGenerator<Buffer> {
  const objectOf = (fields: FieldValue[]): string =>
    jsonText(Object.fromEntries(fields.map(({ name, value }) => [name, value])));
  let isFirst = true;
  for await (const batch of batches) {
    yield Buffer.from((isFirst ? '{"records":[' : ',') + batch.map(objectOf).join(','));
    isFirst = false;
  }
  yield Buffer.from(`${isFirst ? '{"records":[' : ''}]}\n`);
}

export function getByField(fileId: string, path: string | undefined, options: Options): Promise<void> {
  const form = options.format?.toLowerCase() ?? (options.json ? 'json' : 'csv');
  if (form !== 'csv' && form !== 'json') throw new Failure('--format is csv or json. Give one of them.');
  if (options.text)
    throw new Failure('--text prints whole records, and the other options print fields. Choose one.');

  return about(fileId, async () => {
    const source = await sourceOf(fileId, options);
    const reader = new FieldReader(readLayout(source.text), source.format);
    const batches = valuesOf(source, reader);
    await writeOutput(path, form === 'csv' ? asCsv(reader.names(), batches) : asJson(batches));
  });
}

export function convert(fileId: string, newFileId: string, options: Options): Promise<void> {
  return about(fileId, async () => {
    const { disks, text, format, data } = await sourceOf(fileId, options);
    const fromEbcdic = isEbcdic(format.codePage);
    if (!format.codePage && !options.to)
      throw new Failure(
        'The data set does not say what its text is in. Add --code-page, or --to EBCDIC if it is ASCII.',
      );
    const to = codePage(options.to ?? (fromEbcdic ? 'ASCII' : 'EBCDIC')).name;
    if (isEbcdic(to) === fromEbcdic)
      throw new Failure(
        `The data set is in ${format.codePage || 'ASCII'} already. If that is not so, add --code-page.`,
      );
    if (/^utf/i.test(options.to ?? ''))
      throw new Failure(
        'In UTF-8, fields would change their lengths. Use --to ASCII, or dataset get --format csv.',
      );
    if (format.kind === 'LINES')
      throw new Failure(
        'The data set is lines of text. Store it with --text and --lrecl, so that it has records.',
      );

    const converter = new Converter(readLayout(text), {
      page: fromEbcdic ? format.codePage : to,
      to: fromEbcdic ? 'ASCII' : 'EBCDIC',
      check: options.keepInvalid ? 'nothing' : 'digits',
      fromUtf8: format.codePage === 'UTF-8',
    });
    const old = await replaceable(disks, { fileId: newFileId, volume: '' }, options);
    const output = Output.create({
      fileId: newFileId,
      format: formatMessage({ ...format, codePage: fromEbcdic ? 'ISO-8859-1' : to }),
      expireTime: expiryOf(options.days),
      scratch: old && options.replace ? [old.fileId] : [],
      layout: text,
    });
    const stored = await writeDataSet(disks, output, () => converted(data(), format, converter));
    if (options.json) return printJson({ dataSet: dataSetJson(stored) });
    await printLines([
      `${stored.fileId} is stored on ${stored.volume}: ${stored.records} records in ${output.format?.codePage}`,
    ]);
  });
}

export async function layout(fileId: string, options: Options): Promise<void> {
  if (options.remove && options.copybook)
    throw new Failure('--remove and --copybook contradict each other. Give one.');
  const given = options.remove ? { copybook: '', rules: [] } : await givenLayout(options);
  const disks = await openDisks();
  const name = { fileId, volume: options.volume ?? '' };

  if (!given && !options.codePage) {
    const { layout: stored } = await disks.getLayout(name, retryOverRestart);
    if (options.json) return printJson({ layout: stored });
    const rules = stored?.rules.map((rule) => `      * RULE: ${rule}`) ?? [];
    return printKeepingTabs([...rules, ...(stored?.copybook.trimEnd().split('\n') ?? [])]);
  }

  const request = { requestId: '', ...name, layout: given, codePage: options.codePage };
  const { dataSet } = await disks.alterDataSet(request, retryOverRestart);
  if (options.json) return printJson({ dataSet: dataSet && dataSetJson(dataSet) });
  const page = dataSet?.format?.codePage ? `, and is in ${dataSet.format.codePage}` : '';
  await printLines([`${dataSet?.fileId} has ${dataSet?.hasLayout ? 'a' : 'no'} layout${page}`]);
}
