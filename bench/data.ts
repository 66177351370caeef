/** A gigabyte through the command line, and through SORT beside sort(1). */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Installation } from './installation.ts';
import type { Row } from './measure.ts';

const recordBytes = 100;
const recordCount = 10_000_000;
const batchRecords = 100_000;
const megabytes = (recordBytes * recordCount) / 1e6;

const deck = `// JOB SORTING
// DLBL SORTIN1,'UNSORTED'
// DLBL SORTOUT,'SORTED'
// EXEC SORT
 SORT FIELDS=(1,99,CH,A)
/*
/&
`;

const run = promisify(execFile);

/** Lines of one length, so that both programs see the same records. */
function writeRecords(path: string): void {
  for (let written = 0; written < recordCount; written += batchRecords) {
    const batch = Buffer.from(randomBytes(0.75 * batchRecords * recordBytes).toString('base64'));
    for (let end = recordBytes - 1; end < batch.length; end += recordBytes) batch[end] = 0x0a;
    appendFileSync(path, batch);
  }
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

function transferRow(direction: string, seconds: number): Row {
  const rate = megabytes / seconds;
  return {
    measure: `a 1 GB data set ${direction}`,
    opsframe: `${Math.round(rate)} MB/s`,
    target: '≥ 80 MB/s',
    met: rate >= 80,
  };
}

async function measure(installation: Installation, folder: string): Promise<Row[]> {
  const path = (name: string): string => join(folder, name);
  writeRecords(path('unsorted'));
  writeFileSync(path('deck'), deck);
  await run('sync');

  const putSeconds = await secondsOf(() =>
    installation.cli('dataset', 'put', path('unsorted'), 'UNSORTED', '--lrecl', `${recordBytes}`),
  );
  await installation.cli('cmd', 'ALLOC BG=512M,F2=512M,F3=512M,F4=512M,F5=512M');
  const sortSeconds = await secondsOf(async () => {
    console.error(/^OFJ01I.*/m.exec(await installation.cli('submit', '--wait', path('deck')))?.[0]);
  });
  await run('sync');
  const getSeconds = await secondsOf(() => installation.cli('dataset', 'get', 'SORTED', path('ours')));

  await run('sync');
  const env = { PATH: process.env.PATH, LC_ALL: 'C' };
  const peerSeconds = await secondsOf(() =>
    run('sort', ['-S', '512M', '-T', folder, '-o', path('theirs'), path('unsorted')], { env }),
  );
  await assert.doesNotReject(run('cmp', [path('ours'), path('theirs')]), 'SORT and sort(1) disagree');

  const ratio = sortSeconds / peerSeconds;
  return [
    transferRow('in', putSeconds),
    transferRow('out', getSeconds),
    {
      measure: 'a job that sorts 1 GB in 512 MB',
      opsframe: `${sortSeconds.toFixed(1)} s`,
      peer: `sort(1) ${peerSeconds.toFixed(1)} s`,
      ratio,
      target: '≤ 3',
      met: ratio <= 3,
    },
  ];
}

export async function data(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'opsframe-bench-'));
  try {
    return await Installation.with({}, (installation) => measure(installation, folder));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
