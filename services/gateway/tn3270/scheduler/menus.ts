// VM:Schedule's main menu at each fluency level. A task without a screen of options is a form for its command.

import { DisplayLevel } from '../../../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { report } from '../dialogs/browse.ts';
import { done, type FormField, fillIn, formField, type Values } from '../dialogs/form.ts';
import { type Menu, showMenu } from '../dialogs/menu.ts';
import { type Session, wrong } from '../session.ts';
import { changeRequest, nameField, newRequest, printKey } from './request-form.ts';

const { NOVICE, FLUENT, EXPERT } = DisplayLevel;

interface Task {
  readonly name: string;
  readonly level: DisplayLevel;
  readonly summary: string;
  run(session: Session, level: DisplayLevel): Promise<unknown>;
}

async function lineMode(session: Session, text: string): Promise<void> {
  const request = { requestId: '', text, password: '' };
  const { lines, fileLines, returnCode } = await session.call(({ scheduler }, calling) =>
    scheduler.runCommand(request, calling),
  );
  if (returnCode >= 8) throw wrong(lines.join('\n'));
  await report(session, 'VMSCHED', [...lines, ...fileLines]);
}

function command(
  name: string,
  level: DisplayLevel,
  summary: string,
  fields: FormField[],
  operands: (values: Values) => string,
): Task {
  return {
    name,
    level,
    summary,
    run(session, current) {
      const title = `${DisplayLevel[current]} USER ${name}`;
      const submit = done('Submit', (values) => lineMode(session, `${name} ${operands(values)}`));
      return fillIn(session, {
        title,
        help: `${summary}.`,
        fields,
        keys: { ENTER: submit, PF10: printKey(session, title), PF12: submit },
      });
    },
  };
}

const someNames = { ...nameField, help: 'Empty is all; PAY* the start of names.' };
const given = (word: string, value = ''): string => (value.trim() ? `${word} ${value}` : '');

const tasks: Task[] = [
  {
    name: 'SCHEDULE',
    level: NOVICE,
    summary: 'Make a request',
    run: (session, level) => newRequest(session, level, false),
  },
  command('CANCEL', NOVICE, 'Stop the further runs of a request', [nameField], ({ name = '' }) => name),
  command(
    'SKIP',
    NOVICE,
    'Leave out the next runs',
    [nameField, formField('count', 'Runs to skip', 4, 'Empty is one.')],
    ({ name = '', count = '' }) => `${name} ${count}`,
  ),
  command('QUERY', NOVICE, 'Show requests and how they stand', [someNames], ({ name = '' }) => name),
  command(
    'WHEN',
    NOVICE,
    'Show coming runs',
    [someNames, formField('from', 'From', 10, 'mm/dd/yy.'), formField('until', 'Until', 10, 'mm/dd/yy.')],
    ({ name = '', from, until }) =>
      `${name.trim() || '*'} ${given('(', `${given('FROM', from)} ${given('UNTIL', until)}`)}`,
  ),
  command(
    'SET',
    NOVICE,
    'Choose how much the screens show',
    [formField('level', 'Fluency level', 6, 'NOVICE, FLUENT or EXPERT.')],
    ({ level = '' }) => `DISPLAY ${level}`,
  ),
  { name: 'CHANGE', level: NOVICE, summary: 'Change a request', run: changeRequest },
  command(
    'HOLD',
    FLUENT,
    'Suspend a request, or resume it',
    [nameField, formField('state', 'Hold', 3, 'ON, or OFF to resume.')],
    ({ name = '', state }) => `${state || 'ON'} ${name}`,
  ),
  {
    name: 'CONFIG',
    level: FLUENT,
    summary: "Show the site's settings",
    run: (session) => lineMode(session, 'CONFIG'),
  },
  {
    name: 'EXEC',
    level: EXPERT,
    summary: "Schedule one of the site's execs",
    run: (session, level) => newRequest(session, level, true),
  },
  command(
    'DELAY',
    EXPERT,
    'Make a request run later',
    [
      nameField,
      formField('for', 'Delay for', 9, 'hh:mm:ss: moves the next run.'),
      formField('until', 'Or until', 8, 'hh:mm:ss: the time of every run.'),
    ],
    (values) => `${values.name ?? ''} ${given('FOR', values.for)} ${given('UNTIL', values.until)}`,
  ),
  command(
    'RELEASE',
    EXPERT,
    'Run a request now',
    [nameField, formField('user', 'Owner', 8, 'Empty is you.')],
    ({ name = '', user = '' }) => `${user} ${name}`,
  ),
];

export async function schedule(session: Session, firstCommand: string): Promise<void> {
  const levelNow = async (): Promise<DisplayLevel> =>
    (await session.call(({ scheduler }, calling) => scheduler.getConfig({}, calling))).display || NOVICE;
  let level = await levelNow();
  const afterwards = async (work: Promise<unknown>): Promise<void> => {
    await work;
    level = await levelNow();
  };

  const menu = (): Menu => ({
    title: `VM:SCHEDULE  ${DisplayLevel[level]} USER MAIN MENU`,
    help: 'SET shows more or fewer tasks and options. A command with operands, such as SKIP PAY 2, is run as it stands.',
    choices: tasks
      .filter((task) => task.level <= level)
      .map(({ name, summary, run }, index) => ({
        key: String(index + 1),
        name,
        summary,
        run: (_session, rest) =>
          afterwards(
            rest
              ? lineMode(session, `${name} ${name === 'SET' && !/\s/.test(rest) ? 'DISPLAY ' : ''}${rest}`)
              : run(session, level),
          ),
      })),
    otherwise: (_session, text) => afterwards(lineMode(session, text)),
  });
  await showMenu(session, menu, firstCommand, true);
}
