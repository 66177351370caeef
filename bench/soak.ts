/** Twenty minutes of steady, mixed work, to show that no service's memory grows with what it has done. */
import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { fileMessage } from '../lib/automation/files/encoding.ts';
import { fileSchema } from '../lib/automation/files/schema.ts';
import { JobRunner } from '../lib/client/job-runner.ts';
import { CanzlogServiceService, Filter } from '../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { AutomationServiceService } from '../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { ConsoleServiceService } from '../lib/contracts/gen/opsframe/console/v1/console.ts';
import { EditorServiceService } from '../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { PowerServiceService } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { resuming } from '../lib/platform/rpc/retry.ts';
import { Installation } from './installation.ts';
import { deckRequest, editorOf, put, source } from './loads.ts';
import { median, type Row, sum } from './measure.ts';

const minutes = 20;
const samplesPerMinute = 6;
const growthMax = 1.1;
/** They hold the data, which the run adds to. */
const stores = ['redis', 'nats'];

const rules = fileSchema.parse({
  kind: 'MSG',
  name: 'SOAK',
  load: true,
  actions: [
    { name: 'ANSWER', message: '// PAUSE READY', reply: 'GO' },
    { name: 'RELAY', message: { regex: '^ALARM ' }, command: 'MSGOP HEARD AN ALARM' },
  ],
});

/** Each piece of work, and the pause after it. */
async function choresOf(
  installation: Installation,
  runner: JobRunner,
): Promise<[number, () => Promise<unknown>][]> {
  const console = installation.connect(ConsoleServiceService, 'console');
  const enter = editorOf(installation);
  await installation
    .connect(AutomationServiceService, 'console')
    .putFiles({ requestId: '', files: [fileMessage(rules)], validateOnly: false });
  await put(installation.connect(EditorServiceService, 'editor'), 'SOAK', 'SOAK', source(1000));
  await installation.cli(
    'vmsched',
    'schedule tick true (fromtime 0 totime 23:59:59 every :00:02 again daily',
  );

  const job = (cards: string) => async (): Promise<void> => {
    const [ended] = await runner.run(deckRequest(`// JOB SOAK\n${cards}/&\n`));
    assert.equal(ended?.maxReturnCode, 0);
  };
  const lines = (): string[] => [`ALARM A${Date.now()}`, ...source(20).trimEnd().split('\n')];
  return [
    [50, job('')],
    [200, job('// EXEC SHELL\nseq 3000\n/*\n')],
    [500, job('// PAUSE READY\n// EXEC REXXBAT\ndo i = 1 to 100; say i * i; end\n/*\n')],
    [500, () => console.feed({ requestId: '', origin: 'soak', lines: lines() })],
    [1000, () => console.enter({ requestId: '', text: 'D RDR' })],
    [1000, () => enter(`EDIT SOAK.SOAK;POSITION 9;REPLACE ${source(1).trimEnd()};FILE`)],
    [20_000, () => installation.cli('log', '--job', 'SOAK', '--since', '1m')],
  ];
}

async function follow(installation: Installation, signal: AbortSignal): Promise<void> {
  const canzlog = installation.connect(CanzlogServiceService, 'canzlog');
  const open = (): ReturnType<typeof canzlog.follow> =>
    canzlog.follow({ filter: Filter.create() }, { signal });
  try {
    for await (const _ of resuming(open, { outageMsMax: 10_000, signal }));
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

function rowOf(measure: string, samples: number[]): Row & { ratio: number } {
  const quarter = samples.length / 4;
  const [earlier, later] = [median(samples.slice(quarter, 2 * quarter)), median(samples.slice(-quarter))];
  return {
    measure,
    opsframe: `${later.toFixed(0)} MB`,
    peer: `${earlier.toFixed(0)} MB ten minutes before`,
    ratio: later / earlier,
  };
}

export function soak(): Promise<Row[]> {
  return Installation.with({ retentionDays: 0.001 }, async (installation) => {
    const runner = new JobRunner(installation.connect(PowerServiceService, 'power'));
    const over = new AbortController();
    const samples: Map<string, number>[] = [];
    const repeating = (await choresOf(installation, runner)).map(async ([pauseMs, work]) => {
      for (; !over.signal.aborted; await delay(pauseMs)) await work();
    });
    const sampling = async (): Promise<void> => {
      while (samples.length < minutes * samplesPerMinute && !over.signal.aborted) {
        await delay(60_000 / samplesPerMinute);
        samples.push(installation.heldMegabytes());
      }
      over.abort();
    };
    await Promise.all([...repeating, follow(installation, over.signal), sampling()]).finally(() => {
      over.abort();
      runner.close();
    });

    const heldBy = (names: string[]): number[] =>
      samples.map((sample) => sum(names.map((name) => sample.get(name) ?? 0)));
    const services = [...(samples[0]?.keys() ?? [])].filter((name) => !stores.includes(name));
    const each = services.map((name) => rowOf(`the service that grew most: ${name}`, heldBy([name])));
    const worst = each.toSorted((one, other) => other.ratio - one.ratio).slice(0, 1);
    return [
      ...[rowOf(`all services after ${minutes} minutes`, heldBy(services)), ...worst].map((row) => ({
        ...row,
        target: `≤ ${growthMax}`,
        met: row.ratio <= growthMax,
      })),
      ...stores.map((name) => rowOf(name, heldBy([name]))),
    ];
  });
}
