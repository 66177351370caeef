import { abbreviates, ScheduleError, spelled } from '../../../lib/calendar/index.ts';
import type { Verb as ConsoleVerb } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { auditIfDenied } from '../../../lib/platform/auth/refusal-reports.ts';
import { Refusal, type RefusalCode } from '../../../lib/platform/refusal.ts';
import { requestOptions } from '../../../lib/request/options.ts';
import { messages } from '../messages.ts';
import { PasswordNeeded } from '../requests/access.ts';
import { asRefusal, type Scheduler } from '../scheduler.ts';
import { type Answer, Command, type Terminal, type Verb } from './command.ts';
import { cancel, delay, hold, release, set, skip, start, stop, transfer } from './controlling.ts';
import { change, exec, schedule } from './defining.ts';
import { config, history, query, when } from './displaying.ts';

const help: Verb = {
  spelling: 'HELP',
  syntax: 'HELP [command|OPTIONS]',
  summary: 'Lists the commands, or the options of SCHEDULE, EXEC and CHANGE.',
  readOnly: true,
  async run(command) {
    const topic = command.optional();
    command.finish();
    const optionLines = ['OPTIONS:', ...requestOptions.map(({ syntax }) => `  ${syntax}`)];
    if (topic?.toUpperCase() === 'OPTIONS') return { lines: optionLines };
    const shown = topic === undefined ? verbs : [verbFor(topic)];
    const lines = shown.flatMap(({ syntax, summary }) => [syntax, `    ${summary}`]);
    return { lines: topic !== undefined && shown[0]?.takesDeck ? [...lines, ...optionLines] : lines };
  },
};

const verbs: readonly Verb[] = [
  schedule,
  exec,
  change,
  cancel,
  delay,
  skip,
  hold,
  release,
  transfer,
  query,
  when,
  history,
  config,
  set,
  start,
  stop,
  help,
];

/** CMS's return codes. Any other refusal is an outage, which is no answer. */
const returnCodes: Partial<Record<RefusalCode, number>> = {
  PERMISSION_DENIED: 12,
  INVALID_ARGUMENT: 24,
  ALREADY_EXISTS: 24,
  FAILED_PRECONDITION: 24,
  NOT_FOUND: 28,
};

export const consoleVerb: ConsoleVerb = {
  name: 'VMSCHED',
  shortForms: [],
  syntax: verbs.map(({ syntax }) => `VMSCHED ${syntax}`),
  summary: 'Schedules work, and shows and changes what is scheduled.',
  example: 'VMSCHED SCHEDULE NIGHTLY /opt/pay/close (AT 22:00 AGAIN BDAILY',
};

function verbFor(given: string): Verb {
  const verb = verbs.find(({ spelling }) => abbreviates(given, spelling, spelled(spelling).shortest));
  if (verb) return verb;
  const names = verbs.map(({ spelling }) => spelling.toUpperCase()).join(', ');
  throw new ScheduleError(`"${given.slice(0, 40)}" is not a command: give one of ${names}`);
}

export async function execute(
  scheduler: Scheduler,
  text: string,
  terminal: Terminal,
): Promise<Answer & { returnCode: number; readOnly: boolean; needsPassword?: boolean }> {
  const [, word = '', rest = ''] = /^\s*([^\s(]*)(.*)$/s.exec(text) ?? [];
  try {
    const verb = verbFor(word || 'HELP');
    if (terminal.deck && !verb.takesDeck)
      throw new ScheduleError('only SCHEDULE, EXEC and CHANGE take a deck: leave --deck out');
    return {
      ...(await verb.run(new Command(scheduler, terminal, rest))),
      returnCode: 0,
      readOnly: verb.readOnly ?? false,
    };
  } catch (thrown) {
    const error = asRefusal(thrown);
    const returnCode = error instanceof Refusal ? returnCodes[error.code] : undefined;
    if (!(error instanceof Refusal) || returnCode === undefined) throw error;
    if (!(error instanceof PasswordNeeded)) auditIfDenied(terminal.principal, 'RunCommand', error);
    const [first = '', ...more] = error.message.split('\n');
    return {
      lines: [messages.refused(first), ...more],
      returnCode,
      readOnly: true,
      needsPassword: error instanceof PasswordNeeded,
    };
  }
}
