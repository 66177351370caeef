// Clients that keep asking until they are answered, and note what they were told.

import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { stringify } from 'yaml';
import { putMember } from '../../lib/client/library-calls.ts';
import { DiskServiceService, Output } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { AdmissionServiceService } from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import { SubmitRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { RunCommandRequest } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { flowsOf } from '../flows/flows.ts';
import type { LocalSite } from '../kubernetes/local-site.ts';

const once = { outageMsMax: 0, deadlineMs: 4000 };
const patienceMs = 120_000;
const passing = ['UNAVAILABLE', 'DEADLINE_EXCEEDED', 'RESOURCE_EXHAUSTED'];

/** A lease that the longer faults outlast, and an archive that is busy. */
export const chaosSettings = {
  leaseMs: 9000,
  scheduler: { startDelay: 1 },
  canzlog: { archiveEveryMs: 3000 },
};

export async function insisting<T>(call: (options) => Promise<T>): Promise<T> {
  for (const deadline = performance.now() + patienceMs; ; await delay(250)) {
    try {
      return await call(once);
    } catch (error) {
      if (!passing.includes(error.code) || performance.now() > deadline) throw error;
    }
  }
}

export const textOf = (seed: string, lines: number) =>
  Array.from(
    { length: lines },
    (_, index) => `${createHash('sha256').update(`${seed} ${index}`).digest('hex')}\n`,
  ).join('');

export class Load {
  readonly told = { jobs: [], requests: [], revisions: [], dataSets: [], lines: [], runs: [] };
  /** Answers that no outage explains. */
  readonly surprises: string[] = [];
  /** Jobs write here themselves, so it is the truth about what ran. */
  readonly ledger: string;
  readonly editor;
  readonly disks;
  readonly flows;
  private isOn = true;
  private running: Promise<void>[] = [];

  constructor(
    private readonly site: LocalSite,
    readonly tag: string,
  ) {
    this.ledger = join(site.folder, `ledger-${tag}`);
    this.editor = site.admin.connect(EditorServiceService, 'editor');
    this.disks = site.admin.connect(DiskServiceService, 'devices');
    this.flows = flowsOf(site.admin);
  }

  async start(): Promise<this> {
    const actions = [
      { name: 'RELAY', message: { regex: '^ALARM (\\w+)' }, command: 'MSGOP HEARD ${1}' },
      { name: 'ANSWER', message: 'PAUSE GO ON', reply: '' },
      { name: 'PIN', message: 'PIN:', mask: { character: '@', length: 9 } },
    ];
    await this.site.exec('cli', ['opsframe', 'login', 'ADMIN'], { input: this.site.adminPassword });
    const applied = await this.site.exec('cli', ['opsframe', 'rules', 'apply', '-'], {
      input: stringify({ files: [{ kind: 'MSG', name: 'CHAOS', load: true, actions }] }),
    });
    if (applied.status !== 0) throw new Error(applied.stderr);

    await this.applyFlow();

    this.running = [
      this.repeat(3000, (count) => this.startRun(count)),
      this.repeat(400, (count) => this.submit(`${this.tag}A${count}`, count)),
      this.repeat(400, (count) => this.submit(`${this.tag}B${count}`, count + 1)),
      this.repeat(4000, (count) => this.schedule(`${this.tag}S${count}`)),
      this.repeat(700, (count) => this.revise(count)),
      this.repeat(1000, (count) => this.store(`CHAOS.${this.tag}${count}`)),
      this.repeat(400, (count) => this.alarm(`${this.tag}${count}`)),
    ];
    return this;
  }

  async stop(): Promise<void> {
    this.isOn = false;
    await Promise.all(this.running);
  }

  private async repeat(pauseMs: number, work: (count: number) => Promise<void>): Promise<void> {
    for (let count = 1; this.isOn && count < 10_000; count++) {
      await work(count).catch((error) => this.surprises.push(`${work}: ${error.code} ${error.message}`));
      await delay(pauseMs);
    }
  }

  private async submit(name: string, count: number): Promise<void> {
    const restarts = count % 4 === 0;
    // Every third has a deck and a listing that are too large for Redis.
    const text = textOf(name, count % 3 === 0 ? 400 : 2);
    const note = (word) => `echo "${name} ${word} $OPSFRAME_JOB_RUN" >> ${this.ledger}`;
    const script = [
      note('start'),
      `sleep ${count % 5 === 0 ? 3 : 0.2}`,
      "cat <<'END'",
      `${text}END`,
      note('end'),
    ];
    const cards = [
      `* $$ JOB JNM=${name}${restarts ? ',RESTART=YES' : ''}`,
      `// JOB ${name}`,
      ...(count % 7 === 0 ? ['// PAUSE GO ON'] : []),
      '// EXEC SHELL',
      ...script,
      '/*',
      '/&',
      '',
    ];
    const request = SubmitRequest.create({
      requestId: name,
      source: { $case: 'deck', value: Buffer.from(cards.join('\n')) },
    });
    const { jobs } = await insisting((options) => this.site.admin.power.submit(request, options));
    this.told.jobs.push({ name, number: jobs[0].number, restarts, text, request });
  }

  private async schedule(name: string): Promise<void> {
    const text = `schedule ${name} echo "${name} slot $OPSFRAME_JOB_NUMBER" >> ${this.ledger} (fromtime 0 totime 23:59:59 every :00:02 again daily for 3 within *`;
    const answer = await insisting((options) =>
      this.site.admin.scheduler.runCommand(RunCommandRequest.create({ requestId: name, text }), options),
    );
    if (answer.returnCode !== 0) throw new Error(answer.lines.join());
    this.told.requests.push({ name, slots: 3 });
  }

  /** A job that finds the pool's one place taken says so in the ledger. The kernel frees the lock of a job that is killed. */
  private async applyFlow(): Promise<void> {
    const note = (word) =>
      `echo "flow ${word} $OPSFRAME_RUN $OPSFRAME_TASK$OPSFRAME_ITEM $OPSFRAME_JOB_NUMBER $OPSFRAME_BUSINESS_DATE $SEEN" >> ${this.ledger}`;
    const give = 'echo "run=$OPSFRAME_RUN" >> $OPSFRAME_OUTPUT';
    const pooled = `exec 9> ${this.ledger}.lock; flock -n 9 || ${note('crowded')}; sleep 0.1`;
    await this.site.admin
      .connect(AdmissionServiceService, 'power')
      .setPool({ requestId: '', name: 'chaos', limit: 1 });
    await this.flows.apply({
      flow: 'chaos',
      overlap: 'allow',
      defaults: { retry: { times: 9, pause: 1, interrupted: true } },
      tasks: {
        first: { run: `${note('ran')}; ${give}` },
        load: {
          after: ['first'],
          each: ['1', '2'],
          pool: 'chaos',
          env: { SEEN: '${first.run}' },
          run: `${note('ran')}; ${pooled}; ${give}`,
        },
        last: { after: ['load'], env: { SEEN: '${load.run}' }, run: note('ran') },
      },
    });
  }

  private async startRun(count: number): Promise<void> {
    const date = new Date(Date.UTC(2027, 0, count)).toISOString().slice(0, 10);
    const { run } = await insisting((options) =>
      this.flows.call('startRun', { requestId: `run ${count}`, flow: 'chaos', date }, options),
    );
    this.told.runs.push({ id: run.id, date });
  }

  private async revise(count: number): Promise<void> {
    const bytes = Buffer.from(`${textOf('same', 50)}${count}\n`);
    const name = { sublibrary: 'IJSYSRS.SYSLIB', name: `CHAOS${this.tag}`, type: 'TEXT' };
    const header = { requestId: `${this.tag} put ${count}`, name, sizeBytes: bytes.length, replace: true };
    const { member } = await insisting((options) => putMember(this.editor, header, () => [bytes], options));
    this.told.revisions.push({ member, text: String(bytes) });
  }

  private async store(fileId: string): Promise<void> {
    const text = textOf(fileId, 500);
    const part = {
      requestId: fileId,
      output: Output.create({ fileId }),
      data: Buffer.from(text),
      last: true,
    };
    await insisting((options) => this.disks.writeDataSet(() => [part], options));
    this.told.dataSets.push({ fileId, text });
  }

  private async alarm(word: string): Promise<void> {
    await insisting((options) =>
      this.site.admin.console.feed(
        { requestId: `alarm ${word}`, origin: 'chaos', lines: [`ALARM ${word} PIN: unspoken`] },
        options,
      ),
    );
    this.told.lines.push(word);
  }
}
