/** Time and memory at a large site's usual sizes, and at ten times those. */
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { PowerServiceService } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { SchedulerServiceService } from '../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { Installation } from './installation.ts';
import { deckRequest, editorOf, source, storeRequests } from './loads.ts';
import { medianMs, type Row } from './measure.ts';

/** Ten times the work may take half as much again for each piece. */
const ratioMax = 15;

interface Trial {
  readonly installation: Installation;
  readonly count: number;
  /** Writes a scratch file, and gives its path. */
  file(text: string): string;
}

interface Kind {
  readonly what: string;
  readonly usual: number;
  /** The processes whose memory it takes. */
  readonly holders: string[];
  /** Gives the work to time. */
  prepare(trial: Trial): () => Promise<unknown>;
}

const kinds: Kind[] = [
  {
    what: 'cards of data in a deck, submitted and run',
    usual: 30_000,
    holders: ['power', 'partition'],
    prepare({ installation, count, file }) {
      const deck = file(`// JOB DATA\n// EXEC SHELL\nwc -l <<'END'\n${source(count)}END\n/*\n/&\n`);
      return async () =>
        assert.match(await installation.cli('submit', deck, '--wait'), RegExp(`^${count}$`, 'm'));
    },
  },
  {
    what: 'statements in a deck, submitted and run',
    usual: 9000,
    holders: ['power', 'partition'],
    prepare({ installation, count, file }) {
      const cards = Array.from({ length: count }, (_, index) => `// SETPARM P${index % 9}='${index}'\n`);
      const deck = file(`// JOB CARDS\n// OPTION NOLOG\n${cards.join('')}/&\n`);
      return () => installation.cli('submit', deck, '--wait');
    },
  },
  {
    what: 'jobs queued, and a display',
    usual: 30_000,
    holders: ['power', 'redis'],
    prepare({ installation, count }) {
      const power = installation.connect(PowerServiceService, 'power');
      const request = deckRequest('* $$ JOB JNM=HELD,DISP=H\n// JOB HELD\n/&\n* $$ EOJ\n'.repeat(1000));
      return async () => {
        for (let queued = 0; queued < count; queued += 1000) await power.submit(request);
        assert.match(await installation.cli('cmd', 'D RDR'), /HELD/);
      };
    },
  },
  {
    what: 'requests stored',
    usual: 30_000,
    holders: ['scheduler', 'redis'],
    prepare({ installation, count }) {
      const scheduler = installation.connect(SchedulerServiceService, 'scheduler');
      return async () => {
        for (let batch = 0; batch < count / 1000; batch++)
          await storeRequests(scheduler, `S${batch}`, Date.now() + 12 * 3_600_000);
      };
    },
  },
  {
    what: 'lines of a member, stored, changed and saved',
    usual: 30_000,
    holders: ['editor'],
    prepare({ installation, count, file }) {
      const member = file(source(count));
      const enter = editorOf(installation);
      return async () => {
        await installation.cli('lib', 'put', member, 'BIG.BIG');
        await enter('EDIT BIG.BIG;CHANGE GROSS TOTAL *;FILE');
      };
    },
  },
  {
    what: 'rules, on 20,000 fed lines',
    usual: 100,
    holders: ['console'],
    prepare({ installation, count, file }) {
      const actions = Array.from({ length: count }, (_, rule) => ({
        name: `R${rule}`,
        message: { regex: `APP${rule}E QUEUE (\\w+) IS FULL` },
        highlight: true,
      }));
      const rules = file(stringify({ files: [{ kind: 'MSG', name: 'BENCH', load: true, actions }] }));
      const lineOf = (index: number): string => `APP${index % 2000}E QUEUE Q${index} IS FULL\n`;
      const lines = file(Array.from({ length: 20_000 }, (_, index) => lineOf(index)).join(''));
      return async () => {
        await installation.cli('rules', 'apply', rules);
        await installation.cli('console', 'feed', lines);
      };
    },
  },
];

/** Each in a new installation, so that the peaks are its own. */
async function measure(kind: Kind, count: number): Promise<{ ms: number; text: string }> {
  const folder = mkdtempSync(join(tmpdir(), 'opsframe-bench-'));
  let fileCount = 0;
  const file = (text: string): string => {
    const path = join(folder, `${++fileCount}.txt`);
    writeFileSync(path, text);
    return path;
  };

  return Installation.with({}, async (installation) => {
    const ms = await medianMs(1, kind.prepare({ installation, count, file }));
    const peaks = installation.peakMegabytes();
    const memory = kind.holders.map((name) => `${name} ${peaks.get(name)?.toFixed(0)}`).join(', ');
    return { ms, text: `${(ms / 1000).toFixed(1)} s; ${memory} MB` };
  }).finally(() => rmSync(folder, { recursive: true }));
}

export async function sizes(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const kind of kinds) {
    const usual = await measure(kind, kind.usual);
    const large = await measure(kind, kind.usual * 10);
    const ratio = large.ms / usual.ms;
    rows.push({
      measure: `${(kind.usual * 10).toLocaleString('en')} ${kind.what}`,
      opsframe: large.text,
      peer: `a tenth: ${usual.text}`,
      ratio,
      target: `≤ ${ratioMax}`,
      met: ratio <= ratioMax,
    });
  }
  return rows;
}
