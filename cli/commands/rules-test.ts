import { Home } from '../../installation/home.ts';
import { readSite } from '../../installation/site-file.ts';
import { type Finding, Replay } from '../../lib/automation/actions/replay.ts';
import { RuleSet } from '../../lib/automation/actions/rule-set.ts';
import { seenOf } from '../../lib/automation/console-message.ts';
import { fileOf } from '../../lib/automation/files/encoding.ts';
import type { DefinitionFile } from '../../lib/automation/files/schema.ts';
import { masked } from '../../lib/automation/masking.ts';
import type { Seen } from '../../lib/automation/message.ts';
import { Filter } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { FileKind } from '../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJsonList, printLines, progress } from '../../lib/terminal/output.ts';
import { LogReader } from '../client/log-reader.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { textLines } from '../console/text-lines.ts';
import { SampleLines } from '../rules/sample-lines.ts';
import { instant } from '../values.ts';
import { openAutomation, readRules } from './rules.ts';

interface TestOptions extends JsonOption {
  lines?: string;
  since?: string;
  until?: string;
  zone?: string;
}

async function actionFile(path: string | undefined): Promise<DefinitionFile | undefined> {
  if (path === undefined) {
    const { file } = await (await openAutomation()).getFile(
      { kind: FileKind.MSG, name: '' },
      retryOverRestart,
    );
    return file && fileOf(file);
  }
  const files = (await readRules(path)).filter(({ kind }) => kind === 'MSG');
  return files.length === 1 ? files[0] : files.find(({ load }) => load);
}

async function zoneOf({ zone }: TestOptions): Promise<string> {
  const home = new Home();
  if (zone === undefined) return home.read('site.yaml') === undefined ? 'UTC' : (await readSite(home)).zone;
  try {
    return new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone;
  } catch {
    throw new Failure(`${zone} is no zone. Give one such as Europe/Berlin.`);
  }
}

async function* messagesFor({ lines, since = '1h', until }: TestOptions): AsyncGenerator<Seen[]> {
  if (lines !== undefined) {
    const samples = new SampleLines(Date.now());
    for await (const batch of textLines(lines))
      yield batch.map((line) => samples.read(masked(line.slice(0, 4096))));
    return;
  }
  const untilTime = until === undefined ? undefined : instant(until, '--until', 'past');
  const reader = new LogReader(
    await openSession(),
    Filter.create({ sinceTime: instant(since, '--since', 'past'), untilTime }),
  );
  for await (const records of reader.past())
    yield records.flatMap(({ message }) => (message ? seenOf(message) : []));
}

function linesOf({ action, message, would }: Finding): string[] {
  const effects = would.length > 0 ? would : ['only count it'];
  return [
    `${message.partition} ${message.text.replaceAll('\n', ' ')}`,
    ...effects.map((words) => `    ${action} would ${words}`),
  ];
}

export async function test(path: string | undefined, options: TestOptions): Promise<void> {
  if (options.lines !== undefined && (options.since || options.until))
    throw new Failure('give either --lines, or a span of the log with --since.');
  const file = await actionFile(path);
  if (!file) throw new Failure(`${path} needs one MSG file, or one with \`load: true\` among several.`);

  const replay = new Replay(new RuleSet(file.actions, await zoneOf(options)));
  let [messageCount, hitCount, lastAt] = [0, 0, 0];
  async function* findings(): AsyncGenerator<Finding[]> {
    for await (const messages of messagesFor(options)) {
      const found = messages.flatMap((message) => replay.take(message));
      [messageCount, hitCount, lastAt] = [
        messageCount + messages.length,
        hitCount + found.length,
        messages.at(-1)?.at ?? lastAt,
      ];
      yield found;
    }
    yield replay.finish(options.lines === undefined && !options.until ? Date.now() : lastAt);
  }

  if (options.json)
    return printJsonList('findings', findings(), ({ action, message, would }) => ({
      action,
      id: message.id,
      text: message.text,
      would,
    }));
  for await (const found of findings()) await printLines(found.flatMap(linesOf));
  progress(`Messages: ${messageCount}. Hits: ${hitCount}. Nothing was done.`);
}
