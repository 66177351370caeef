/** 200 actions beside the same 200 rules in Debian's `sec`, on the same lines. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RuleSet } from '../lib/automation/actions/rule-set.ts';
import { fileMessage } from '../lib/automation/files/encoding.ts';
import { fileSchema } from '../lib/automation/files/schema.ts';
import { CanzlogServiceService, Filter } from '../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { AutomationServiceService } from '../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { MessageKind } from '../lib/contracts/gen/opsframe/console/v1/message.ts';
import { PowerServiceService, SubmitRequest } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { pause } from '../lib/platform/waiting.ts';
import { Installation } from './installation.ts';
import { median, perSecond, type Row } from './measure.ts';

const ruleCount = 200;
const lineCount = 60_000;
const promptCount = 200;

const idOf = (rule: number): string => `APP${String(rule).padStart(3, '0')}E`;

/** Half are plain text with generics, and half regular expressions with a capture. */
const rules = Array.from({ length: ruleCount }, (_, rule) =>
  rule % 2 === 0
    ? { own: { text: `${idOf(rule)} DEVICE === FAILED` }, peer: `${idOf(rule)} DEVICE \\d\\d\\d FAILED` }
    : { own: { regex: `${idOf(rule)} QUEUE (\\w+) IS FULL` }, peer: `${idOf(rule)} QUEUE (\\w+) IS FULL` },
);

/** One in twenty fits a rule. The others have ids of the same family, and some only just miss. */
const lines = Array.from({ length: lineCount }, (_, index) => {
  const rule = (index * 7 + Math.floor(index / 20)) % ruleCount;
  if (index % 20 === 0)
    return `${idOf(rule)} ${rule % 2 === 0 ? 'DEVICE 280 FAILED' : `QUEUE Q${index} IS FULL`} ON SYSA`;
  if (index % 20 === 1) return `${idOf(rule)} DEVICE X80 IS READY AGAIN AFTER ${index} SECONDS`;
  return `APP${(index % 700) + 200}I STEP ${index} OF JOB PAY${index % 97} HAS READ ${index * 13} RECORDS FROM SYSWK1`;
});
const hitCount = lineCount / 20;

const file = fileSchema.parse({
  kind: 'MSG',
  name: 'BENCH',
  load: true,
  actions: rules.map(({ own }, rule) => ({
    name: `R${rule}`,
    message: own,
    highlight: true,
    stopAfterMatch: true,
  })),
});

function rateOf(work: () => void): number {
  const began = performance.now();
  work();
  return (lineCount * 1000) / (performance.now() - began);
}

function requireHits(who: string, count: number): void {
  if (count !== hitCount) throw new Error(`${who} found ${count} hits, not ${hitCount}`);
}

function peerRate(folder: string, input: string): number {
  const [configuration, output] = [join(folder, 'rules.sec'), join(folder, 'hits')];
  const text = rules.map(
    ({ peer }, rule) =>
      `type=Single\nptype=RegExp\npattern=${peer}\ndesc=R${rule}\naction=write ${output} %s\n`,
  );
  writeFileSync(configuration, text.join('\n'));
  const rate = rateOf(() =>
    execFileSync('sec', [`--conf=${configuration}`, `--input=${input}`, '--notail', '--debug=1']),
  );
  requireHits('sec', readFileSync(output, 'utf8').split('\n').length - 1);
  return rate;
}

function matchingRate(): number {
  const set = new RuleSet(file.actions, 'UTC');
  const facts = {
    id: '',
    at: 0,
    kind: 'MESSAGE',
    level: 'INFORMATION',
    system: 'SYSA',
    partition: 'EXT',
    replyId: 0,
    routingCodes: [],
  };
  const messages = Buffer.from(lines.join('\n'))
    .toString()
    .split('\n')
    .map((text) => ({ ...facts, text }));
  const pass = (): void =>
    requireHits(
      'Opsframe',
      messages.reduce((count, message) => count + set.hits(message).length, 0),
    );
  return median([1, 2, 3, 4, 5].map(() => rateOf(pass)));
}

async function feedRate(session: Installation, input: string): Promise<number> {
  const automation = session.connect(AutomationServiceService, 'console');
  await automation.putFiles({ requestId: '', files: [fileMessage(file)], validateOnly: false });
  const began = performance.now();
  await session.cli('console', 'feed', input);
  const rate = (lineCount * 1000) / (performance.now() - began);
  await pause(3000);
  const { actions } = await automation.listActions({ file: '' });
  requireHits(
    'the console',
    actions.reduce((count, { hits }) => count + hits, 0),
  );
  return rate;
}

/** From the time that the partition gave a prompt to its reply's arrival at a follower of the log. */
async function replyMs(session: Installation): Promise<number> {
  const answering = fileSchema.parse({
    kind: 'MSG',
    name: 'BENCH',
    actions: [{ name: 'ANSWER', message: '// PAUSE READY', reply: 'GO' }],
  });
  const files = [fileMessage({ ...file, actions: [...file.actions.slice(1), ...answering.actions] })];
  await session
    .connect(AutomationServiceService, 'console')
    .putFiles({ requestId: '', files, validateOnly: false });

  const follower = session
    .connect(CanzlogServiceService, 'canzlog')
    .follow({ filter: Filter.create({ jobName: 'ASKS' }) });
  const value = Buffer.from(
    `// JOB ASKS\n// EXEC REXXBAT\ncall wait 1\n/*\n${'// PAUSE READY\n'.repeat(promptCount)}/&\n`,
  );
  await session
    .connect(PowerServiceService, 'power')
    .submit(SubmitRequest.create({ source: { $case: 'deck', value } }));

  const times: number[] = [];
  let askedAt = 0;
  for await (const { records } of follower) {
    for (const { message } of records) {
      if (message?.kind === MessageKind.PROMPT) askedAt = Number(message.time);
      if (message?.kind === MessageKind.REPLY) times.push(Date.now() - askedAt);
    }
    if (times.length >= promptCount) break;
  }
  return median(times);
}

export async function automation(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'opsframe-bench-'));
  try {
    const input = join(folder, 'lines');
    writeFileSync(input, `${lines.join('\n')}\n`);
    const peer = peerRate(folder, input);
    const beside = (measure: string, rate: number, times: number): Row => ({
      measure,
      opsframe: perSecond(rate),
      peer: `sec ${perSecond(peer)}`,
      ratio: rate / peer,
      target: `${times} times the peer`,
      met: rate / peer >= times,
    });
    const matching = beside('matching, 200 rules', matchingRate(), 50);
    return await Installation.with({}, async (running) => {
      const fed = beside('feed to stored and published', await feedRate(running, input), 2);
      const ms = await replyMs(running);
      return [
        matching,
        fed,
        { measure: 'prompt to automatic reply', opsframe: `${ms} ms`, target: 'under 20 ms', met: ms < 20 },
      ];
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
