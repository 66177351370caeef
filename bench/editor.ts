import assert from 'node:assert';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import type { Editor } from '../lib/client/library-calls.ts';
import { EditorServiceService, ScanRequest } from '../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { Installation } from './installation.ts';
import { type Enter, editorOf, put, source } from './loads.ts';
import { medianMs, type Row, seededRandom } from './measure.ts';

const random = seededRandom();

async function commandRows(editor: Editor, enter: Enter): Promise<Row[]> {
  await put(editor, 'BIG', 'BIG', `${source(199_999)}           STOP RUN.\n`);
  await enter('EDIT BIG.BIG');
  const somewhere = (): string => `POSITION ${1 + random(190_000)}`;
  const kinds: Record<string, () => string> = {
    'an insert, delete, change or copy': () =>
      `${somewhere()};${['INSERT NEW LINE', 'DELETE 3', 'OVERLAY 7,*', 'COPY 5,100'][random(4)]}`,
    'a LOCATE through all lines': () => "TOP;LOCATE 'stop run'",
  };
  const rows: Row[] = [];
  for (const [kind, commands] of Object.entries(kinds)) {
    const ms = await medianMs(101, () => enter(commands()));
    rows.push({
      measure: `${kind}, 200,000 lines`,
      opsframe: `${ms.toFixed(1)} ms`,
      target: '< 50 ms',
      met: ms < 50,
    });
  }
  await enter('END NOSAVE');
  return rows;
}

async function scanRow(installation: Installation, editor: Editor): Promise<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'opsframe-bench-'));
  try {
    for (let index = 0; index < 5000; index++)
      writeFileSync(
        join(folder, `p${index}.cob`),
        source(450) + (index % 100 === 0 ? "           CALL 'OLDTAX'.\n" : ''),
      );
    await installation.cli('lib', 'put', folder, 'MANY');

    const grepMs = await medianMs(7, async () => {
      const { stdout } = await promisify(execFile)('grep', ['-rn', 'OLDTAX', folder]);
      assert.equal(stdout.split('\n').length - 1, 50);
    });
    const scanMs = await medianMs(7, async () => {
      let found = 0;
      for await (const { hits } of editor.scan(ScanRequest.create({ place: 'MANY', pattern: 'OLDTAX' })))
        found += hits.length;
      assert.equal(found, 50);
    });
    const ratio = scanMs / grepMs;
    return {
      measure: 'SCAN of 5,000 members, 100 MB',
      opsframe: `${scanMs.toFixed(0)} ms`,
      peer: `grep -r ${grepMs.toFixed(0)} ms`,
      ratio,
      target: '≤ 10',
      met: ratio <= 10,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function spaceRow(installation: Installation, editor: Editor, enter: Enter): Promise<Row> {
  const redis = new Redis(installation.redisUrl);
  const usedBytes = async (): Promise<number> => {
    const keys = (await redis.keys('{editor}:*')).filter((key) =>
      /^\{editor\}:(content|member|revision):/.test(key),
    );
    return (await Promise.all(keys.map((key) => redis.memory('USAGE', key)))).reduce<number>(
      (sum, each) => sum + (each ?? 0),
      0,
    );
  };
  try {
    const before = await usedBytes();
    await put(editor, 'OFTEN', 'OFTEN', source(3000));
    const one = (await usedBytes()) - before;
    for (let count = 1; count < 100; count++)
      await enter(`EDIT OFTEN.OFTEN;POSITION ${1 + random(3000)};REPLACE ${source(1).trimEnd()};FILE`);
    while (await redis.exists('{editor}:superseded')) await delay(200);
    await delay(500);

    const all = (await usedBytes()) - before;
    const kilobytes = (bytes: number): string => `${Math.round(bytes / 1000)} kB`;
    return {
      measure: '100 one-line revisions of 3,000 lines',
      opsframe: kilobytes(all),
      peer: `${kilobytes(one)} for one`,
      ratio: all / one,
      target: '< 5',
      met: all < 5 * one,
    };
  } finally {
    redis.disconnect();
  }
}

export function editor(): Promise<Row[]> {
  return Installation.with({}, async (installation) => {
    const libraries = installation.connect(EditorServiceService, 'editor');
    const enter = editorOf(installation);
    return [
      await spaceRow(installation, libraries, enter),
      ...(await commandRows(libraries, enter)),
      await scanRow(installation, libraries),
    ];
  });
}
