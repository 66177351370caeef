import assert from 'node:assert';
import { execFile } from 'node:child_process';
import { appendFileSync, statSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Home } from '../installation/home.ts';
import { bareLines } from '../lib/console-log/console-lines.ts';
import {
  CanzlogServiceService,
  type Filter,
  SearchRequest,
} from '../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ConsoleServiceService } from '../lib/contracts/gen/opsframe/console/v1/console.ts';
import { ProcessServiceService } from '../lib/contracts/gen/opsframe/process/v1/process.ts';
import type { Client } from '../lib/platform/rpc/client.ts';
import { Archive, type Batch } from '../services/canzlog/archive/archive.ts';
import { type Row as ArchiveRow, rowOf } from '../services/canzlog/archive/rows.ts';
import { Installation } from './installation.ts';
import { history, historyStart, hostLine, rareText } from './log-history.ts';
import { medianMs, perSecond, type Row, rate } from './measure.ts';

type Canzlog = Client<typeof CanzlogServiceService>;

const messageCount = Number(process.env.BENCH_LOG_MESSAGES ?? 10_000_000);
/** A day's messages, as they are once merged. */
const segmentCount = 30;
const rowsPerBatch = 5000;
const fedCount = 150_000;

const isoTime = (time: Date | undefined): string => time?.toISOString().slice(0, 19).replace('T', ' ') ?? '';

/** Writes the same messages with the service's own writer, and as `opsframe log` prints them. */
async function writeHistory(home: Home, textFile: string): Promise<void> {
  const archive = new Archive(home.path('data', 'canzlog'), async () => undefined);
  await archive.segments.open();
  const messages = history(messageCount);
  let sequence = 0;

  function* batches(last: number): Generator<Batch> {
    while (sequence < last) {
      const rows: ArchiveRow[] = [];
      let text = '';
      while (sequence < last && rows.length < rowsPerBatch) {
        const { value: message } = messages.next();
        rows.push(rowOf(++sequence, message));
        for (const line of bareLines(message)) text += `${isoTime(message.time)} ${line}\n`;
      }
      appendFileSync(textFile, text);
      yield { rows, streamLast: sequence, storedAt: rows.at(-1)?.time ?? 0 };
    }
  }
  for (let day = 1; day <= segmentCount; day++)
    await archive.append(batches(Math.round((day * messageCount) / segmentCount)));
}

async function searchRows(log: Canzlog, textFile: string): Promise<Row[]> {
  const middle = new Date(historyStart + 15 * 86_400_000);
  const hour = isoTime(middle).slice(0, 13);
  const sinceTime = new Date(`${hour.replace(' ', 'T')}:00:00Z`);
  const cases: [string, Partial<Filter>, string[], number][] = [
    ['first page by job', { jobName: 'TAX417' }, ['-F', ' TAX417 '], 1],
    ['first page by id', { messageId: 'APP233W' }, ['-F', ' APP233W '], 1],
    [
      'first page by time span',
      { sinceTime, untilTime: new Date(Number(sinceTime) + 3_599_999) },
      ['-F', `${hour}:`],
      1,
    ],
    ['full scan for rare text', { text: rareText }, ['-F', '-i', rareText], 8],
  ];

  const rows: Row[] = [];
  for (const [name, filter, pattern, ratioMax] of cases) {
    let [ours, theirs] = [0, 0];
    const rgMs = await medianMs(5, async () => {
      theirs =
        (await promisify(execFile)('rg', [...pattern, textFile], { maxBuffer: 2 ** 28 })).stdout.split('\n')
          .length - 1;
    });
    const ms = await medianMs(5, async () => {
      ours = (await log.search(SearchRequest.create({ filter }))).records.length;
    });
    assert(
      ours > 0 && ours === Math.min(theirs, 100),
      `${name}: ${ours} records, and ${theirs} lines from rg`,
    );
    const ratio = ms / rgMs;
    rows.push({
      measure: name,
      opsframe: `${ms.toFixed(0)} ms`,
      peer: `rg ${rgMs.toFixed(0)} ms`,
      ratio,
      target: `< ${ratioMax}`,
      met: ratio < ratioMax,
    });
  }
  return rows;
}

async function floodRow(installation: Installation, log: Canzlog): Promise<Row> {
  const operator = installation.connect(ConsoleServiceService, 'console');
  let behindMax = 0;
  let levelMax = 0;
  const calls = await rate(fedCount / 1000, 3, async () => {
    await operator.feed({ requestId: '', origin: 'flood', lines: Array.from({ length: 1000 }, hostLine) });
    const archive = (await log.getStatus({})).readers.find(({ name }) => name === 'Archive');
    [behindMax, levelMax] = [
      Math.max(behindMax, archive?.behind ?? 0),
      Math.max(levelMax, archive?.stressLevel ?? 0),
    ];
  });
  const opsframe = `at most ${behindMax.toLocaleString('en')} behind, stress level ${levelMax}`;
  return {
    measure: 'the archive under a flood',
    opsframe,
    peer: `feed ${perSecond(1000 * calls)}`,
    target: 'level ≤ 1, under half behind',
    met: levelMax <= 1 && behindMax < fedCount / 2,
  };
}

export function canzlog(): Promise<Row[]> {
  let textFile = '';
  const prepare = (home: Home): Promise<void> => {
    textFile = home.path('log.txt');
    return writeHistory(home, textFile);
  };
  const measure = async (installation: Installation): Promise<Row[]> => {
    const log = installation.connect(CanzlogServiceService, 'canzlog');
    const [{ archiveBytes }, textBytes] = [await log.getStatus({}), statSync(textFile).size];
    const rows = [...(await searchRows(log, textFile)), await floodRow(installation, log)];

    const began = performance.now();
    for await (const _ of log.print({
      requestId: '',
      operands: '1000000',
      filter: undefined,
      fromSequence: 0,
    }));
    console.error(`PRINT of 1,000,000 records: ${((performance.now() - began) / 1000).toFixed(1)} s`);
    const { peakResidentBytes } = await installation.connect(ProcessServiceService, 'canzlog').getProcess({});
    const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;
    const ratio = archiveBytes / textBytes;
    return [
      ...rows,
      {
        measure: 'size of the archive',
        opsframe: megabytes(archiveBytes),
        peer: `text ${megabytes(textBytes)}`,
        ratio,
        target: '≤ 0.2',
        met: ratio <= 0.2,
      },
      {
        measure: "canzlog's peak memory",
        opsframe: megabytes(peakResidentBytes),
        target: '< 600 MB',
        met: peakResidentBytes < 600e6,
      },
    ];
  };
  return Installation.with({}, measure, prepare);
}
