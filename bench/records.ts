/** Converting records by their copybook, and updating clusters by key. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type Disks, formatMessage, writeDataSet } from '../lib/client/data-sets.ts';
import { openSeeker } from '../lib/client/record-seeker.ts';
import {
  DiskServiceService,
  Organization,
  Output,
  WriteMode,
} from '../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { framed, type RecordFormat, unknownFormat } from '../lib/records/format.ts';
import { Installation } from './installation.ts';
import { median, type Row, seededRandom } from './measure.ts';

const recordBytes = 100;
const batchRecords = 10_000;
const keyBytes = 10;
const updateCount = 1000;
const rounds = 5;
const fixed: RecordFormat = { ...unknownFormat, kind: 'FIXED', recordBytes };
const requestId = '';

const copybook = `01 ACCOUNT.
  05 ID PIC 9(10).
  05 HOLDER PIC X(40).
  05 BALANCE PIC S9(9)V99.
  05 MONTHLY PIC S9(7)V99 COMP-3 OCCURS 4.
  05 POSTINGS PIC S9(9) COMP.
  05 NOTE PIC X(15).
`.replace(/^/gm, '       ');
const account = `${'f1'.repeat(10)}${'c1'.repeat(40)}${'f2'.repeat(10)}d3${'001234567c'.repeat(4)}00000102${'40'.repeat(15)}`;

/** Has a Node.js process write what it has used to a file when it ends. */
const usageWriter = (path: string): string =>
  `process.on('exit', () => require('node:fs').writeFileSync(${JSON.stringify(path)}, JSON.stringify(process.resourceUsage())));`;

async function conversion(
  installation: Installation,
  disks: Disks,
  folder: string,
  megabytes: number,
): Promise<{ rate: number; peakMegabytes: number; cpu: string }> {
  const batch = Buffer.from(account.repeat(batchRecords), 'hex');
  const fileId = `HOST.${megabytes}`;
  const format = formatMessage({ ...fixed, codePage: 'IBM-037' });
  await writeDataSet(disks, Output.create({ fileId, format, layout: { copybook, rules: [] } }), () =>
    Array.from({ length: (megabytes * 1e6) / batch.length }, () => batch),
  );
  const [hook, report] = [join(folder, 'usage.cjs'), join(folder, 'usage.json')];
  writeFileSync(hook, usageWriter(report));
  await promisify(execFile)('sync');

  const devicesMs = (): number => installation.cpuMs().get('devices') ?? 0;
  const [began, devicesMsBefore] = [performance.now(), devicesMs()];
  await installation.cliWith({ NODE_OPTIONS: `--require ${hook}` }, [
    'dataset',
    'convert',
    fileId,
    `${fileId}.ASCII`,
  ]);
  const rate = (megabytes * 1000) / (performance.now() - began);
  const devicesSeconds = (devicesMs() - devicesMsBefore) / 1000;
  const { records } = await disks.readFields({
    fileId: `${fileId}.ASCII`,
    volume: '',
    first: batchRecords + 1,
    pageSize: 1,
  });
  assert.equal(records[0]?.fields[2]?.value, '-222222222.23');
  const used: NodeJS.ResourceUsage = JSON.parse(readFileSync(report, 'utf8'));
  const ownSeconds = (used.userCPUTime + used.systemCPUTime) / 1e6;
  const cpu = `the command ${ownSeconds.toFixed(1)} s, devices ${devicesSeconds.toFixed(1)} s`;
  return { rate, peakMegabytes: (used.maxRSS * 1024) / 1e6, cpu };
}

const keyOf = (number: number): string => String(number).padStart(keyBytes, '0');

async function fillCluster(disks: Disks, name: string, count: number): Promise<void> {
  const key = { offset: 0, length: keyBytes };
  await disks.defineCluster({
    requestId,
    name,
    volume: '',
    organization: Organization.KSDS,
    format: formatMessage(fixed),
    key,
  });
  await writeDataSet(disks, Output.create({ fileId: name }), function* () {
    for (let first = 0; first < count; first += batchRecords)
      yield Buffer.from(
        Array.from({ length: batchRecords }, (_, index) => keyOf(first + index).padEnd(recordBytes)).join(''),
      );
  });
}

/** Reads random records by key, one call for each, and stores them changed: all together, or one by one. */
async function updatesMs(
  disks: Disks,
  fileId: string,
  numbers: number[],
  together: boolean,
): Promise<number> {
  const store = (changes: Buffer[]): Promise<unknown> =>
    writeDataSet(disks, Output.create({ fileId, mode: WriteMode.UPDATE }), () => [
      framed(changes.sort(Buffer.compare), { ...unknownFormat, kind: 'VARIABLE' }),
    ]);
  const began = performance.now();
  const seeker = await openSeeker(disks, { fileId, volume: '' });
  const changes: Buffer[] = [];
  for (const number of numbers) {
    const [record] = (await seeker.seek({ from: Buffer.from(keyOf(number)), count: 1 })).records;
    assert.ok(record?.toString().startsWith(keyOf(number)));
    changes.push(Buffer.from(`P${`${keyOf(number)}changed`.padEnd(recordBytes)}`));
    if (!together) await store(changes.splice(0));
  }
  seeker.close();
  if (together) await store(changes);
  return performance.now() - began;
}

async function updates(disks: Disks, together: boolean): Promise<Row> {
  const random = seededRandom();
  const clusters = [10_000, 1_000_000].map((count) => ({
    count,
    fileId: `KSDS.${count}.${together}`,
    times: [] as number[],
  }));
  for (const { fileId, count } of clusters) await fillCluster(disks, fileId, count);
  for (let round = 0; round < (together ? rounds : 1); round++) {
    for (const { fileId, count, times } of clusters) {
      const numbers = new Set<number>();
      while (numbers.size < updateCount) numbers.add(random(count));
      times.push(await updatesMs(disks, fileId, [...numbers], together));
    }
  }
  const [smallMs = 0, largeMs = 0] = clusters.map(({ times }) => median(times));
  return {
    measure: `1,000 keyed updates in a million records, stored ${together ? 'together' : 'one by one'}`,
    opsframe: `${Math.round(largeMs)} ms`,
    peer: `${Math.round(smallMs)} ms in 10,000`,
    ratio: largeMs / smallMs,
    target: '≤ 2',
    met: largeMs <= 2 * smallMs,
  };
}

async function measure(installation: Installation, folder: string): Promise<Row[]> {
  const disks = installation.connect(DiskServiceService, 'devices');
  const small = await conversion(installation, disks, folder, 250);
  const large = await conversion(installation, disks, folder, 1000);
  const growth = large.peakMegabytes / small.peakMegabytes;
  return [
    {
      measure: '`dataset convert` of 1 GB',
      opsframe: `${Math.round(large.rate)} MB/s`,
      target: '≥ 100 MB/s',
      met: large.rate >= 100,
    },
    { measure: 'its CPU time', opsframe: large.cpu },
    {
      measure: 'its peak memory',
      opsframe: `${Math.round(large.peakMegabytes)} MB`,
      peer: `${Math.round(small.peakMegabytes)} MB for a quarter`,
      ratio: growth,
      target: '≤ 1.25',
      met: growth <= 1.25,
    },
    await updates(disks, true),
    await updates(disks, false),
  ];
}

export async function records(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'opsframe-bench-'));
  try {
    return await Installation.with({}, (installation) => measure(installation, folder));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
