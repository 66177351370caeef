/** The options of SCHEDULE, EXEC and CHANGE as text: those of the calendar, and all the others. */
import {
  formatSchedule,
  formatTime,
  type Option,
  readOptions,
  readTime,
  type Schedule,
  ScheduleError,
  scheduleOptions,
  spelled,
  Words,
} from '../calendar/index.ts';
import { checkedName, type RunOptions } from './definition.ts';

const durationHoursMax = 999;
const sizeUnits = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };

/** Whose request a command is about. */
export interface OwnerOptions {
  user?: string;
  password?: string;
}

export interface RequestOptions extends OwnerOptions {
  schedule: Schedule;
  options: RunOptions;
  /** The names of options that CHANGE is to remove. */
  clear: string[];
}

export function readNumber(words: Words, option: string): number {
  const word = words.next(`a number after ${option}`);
  if (/^\d{1,12}$/.test(word)) return Number(word);
  throw new ScheduleError(`"${word}" is not allowed after ${option}: give a whole number`);
}

/** Takes one of the words, or a start of it that no earlier one shares. */
export function readChoice<T extends string>(words: Words, option: string, choices: readonly T[]): T {
  const word = words.next(`${choices.join(' or ')} after ${option}`);
  const choice = choices.find((candidate) => word !== '' && candidate.startsWith(word.toUpperCase()));
  if (choice) return choice;
  throw new ScheduleError(`"${word}" is not allowed after ${option}: give ${choices.join(' or ')}`);
}

export function sizeOf(word: string): number | undefined {
  const [, digits, unit] = /^(\d{1,7})([KMG])B?$/.exec(word.toUpperCase()) ?? [];
  return unit === 'K' || unit === 'M' || unit === 'G' ? Number(digits) * sizeUnits[unit] : undefined;
}

export function formatSize(bytes: number): string {
  const [unit, size] = Object.entries(sizeUnits).findLast(([, each]) => bytes % each === 0) ?? ['K', 1024];
  return `${Math.ceil(bytes / size)}${unit}`;
}

function readStorage(words: Words): number {
  const word = words.next('a size after STORAGE');
  const bytes = sizeOf(word);
  if (bytes === undefined)
    throw new ScheduleError(`"${word}" is not allowed after STORAGE: give a size such as 512K, 64M or 2G`);
  return bytes;
}

function takes(words: Words, word: string): boolean {
  return words.peek()?.toUpperCase() === word && words.next(word) !== undefined;
}

function readAfter(words: Words): string[] {
  let list = words.next('the names of requests after AFTER');
  while (list.endsWith(',') || words.peek()?.startsWith(',')) list += words.next('a name after the comma');
  return list.split(',').map((name) => checkedName(name, 'a request name for AFTER'));
}

const readUser = (words: Words, option: string): string =>
  checkedName(words.next(`a user after ${option}`), `a user for ${option}`);
const readYes = (words: Words, option: string): boolean => readChoice(words, option, ['YES', 'NO']) === 'YES';
const readDuration = (words: Words, option: string): number => readTime(words, option, durationHoursMax);
const formatYes = (value: boolean): string => (value ? 'YES' : 'NO');

interface RunOption extends Option<RequestOptions> {
  readonly field: keyof RunOptions;
  format(options: RunOptions): string | undefined;
}

function option<K extends keyof RunOptions>(
  spelling: string,
  field: K,
  operand: string,
  read: (words: Words, name: string) => NonNullable<RunOptions[K]>,
  show: (value: NonNullable<RunOptions[K]>) => string | undefined = String,
): RunOption {
  const name = spelling.toUpperCase();
  return {
    ...spelled(spelling, operand),
    field,
    read(words, into) {
      into.options[field] = read(words, name);
    },
    format(options) {
      const value = options[field];
      const shown = value === undefined ? undefined : show(value);
      return shown === undefined ? undefined : `${name} ${shown}`.trimEnd();
    },
  };
}

function logMode(spelling: string, mode: NonNullable<RunOptions['log']>): RunOption {
  return option(
    spelling,
    'log',
    '',
    () => mode,
    (value) => (value === mode ? '' : undefined),
  );
}

function asWord(text: string): string {
  if (/^[\w=/.,:@+-]+$/.test(text)) return text;
  return text.includes("'") ? `"${text}"` : `'${text}'`;
}

/** An option that is given once for each pair. */
function pairsOption(
  spelling: string,
  field: 'label' | 'env' | 'secret' | 'secretfile',
  operand: string,
): RunOption {
  const name = spelling.toUpperCase();
  return {
    ...spelled(spelling, operand),
    field,
    read(words, { options }) {
      const [, key, value = ''] =
        /^([^=]+)=(?!['"])(.*)$/s.exec(words.next(`${operand} after ${name}`)) ?? [];
      if (key === undefined)
        throw new ScheduleError(`${name} takes ${operand}, with any quotes around the whole of it`);
      if (Object.hasOwn(options[field] ?? {}, key))
        throw new ScheduleError(`${name} gives ${key.slice(0, 60)} twice: leave one out`);
      options[field] = { ...options[field], [key]: value };
    },
    format: (options) =>
      Object.entries(options[field] ?? {})
        .map((pair) => `${name} ${asWord(pair.join('='))}`)
        .join(' '),
  };
}

export const runOptions: readonly RunOption[] = [
  option(
    'Within',
    'within',
    'hh:mm:ss|*',
    (words, name) => (takes(words, '*') ? '*' : readDuration(words, name)),
    (value) => (value === '*' ? value : formatTime(value)),
  ),
  option('Class', 'class', 'c', (words) => words.next('a class after CLASS').toUpperCase()),
  option('Release', 'release', 'user', readUser),
  option('CPu', 'cpu', 'seconds', readNumber),
  option('Sio', 'sio', 'count', readNumber),
  option('Uio', 'uio', 'count', readNumber),
  option('STorage', 'storage', 'size', readStorage, formatSize),
  logMode('EXcept', 'EXCEPT'),
  logMode('Log', 'LOG'),
  logMode('Nolog', 'NOLOG'),
  option('SPool', 'spool', 'user', readUser),
  option('Monitor', 'monitor', 'YES|NO', readYes, formatYes),
  option('LOGOff', 'logoff', 'YES|NO', readYes, formatYes),
  option('CONSOLE', 'console', 'YES|NO', readYes, formatYes),
  option('CONSTo', 'consto', 'user', readUser),
  option('DUMP', 'dump', 'CP|VM|N', (words, name) =>
    takes(words, 'NO') ? 'N' : readChoice(words, name, ['CP', 'VM', 'N']),
  ),
  { ...option('DUMPTo', 'dumpto', 'user', readUser), aliases: ['DUMPSTO'] },
  option('SYSname', 'sysname', 'system|*', (words) => words.next('a system after SYSNAME').toUpperCase()),
  {
    ...option('AFter', 'after', 'name,name...', readAfter),
    read(words, { options }) {
      options.after = [...new Set([...(options.after ?? []), ...readAfter(words)])];
    },
  },
  option('MAXrc', 'maxrc', 'number', readNumber),
  option('CATchup', 'catchup', 'NONE|LAST|ALL', (words, name) =>
    readChoice(words, name, ['NONE', 'LAST', 'ALL']),
  ),
  option('RETry', 'retry', 'number', readNumber),
  option('TIMEout', 'timeout', 'hh:mm:ss', readDuration, formatTime),
  option(
    'DEADline',
    'deadline',
    '[AT] hh:mm:ss',
    (words, name) =>
      takes(words, 'AT')
        ? { seconds: readTime(words, name), clock: true }
        : { seconds: readDuration(words, name), clock: false },
    ({ seconds, clock }) => `${clock ? 'AT ' : ''}${formatTime(seconds)}`,
  ),
  option('TITle', 'title', 'text', (words) => words.next('a title after TITLE'), asWord),
  pairsOption('LABel', 'label', 'key=value'),
  pairsOption('ENV', 'env', 'name=value'),
  pairsOption('SECRET', 'secret', 'variable=name'),
  pairsOption('SECRETFile', 'secretfile', 'variable=name'),
  option('WORKdir', 'workdir', 'path', (words) => words.next('an absolute path after WORKDIR'), asWord),
  option('DATE', 'date', 'yyyy-mm-dd', (words) => words.next('a date after DATE')),
  option('JOBClass', 'jobclass', 'c', (words) => words.next('a class after JOBCLASS').toUpperCase()),
  option('PRIority', 'priority', 'digit', readNumber),
  option('POOL', 'pool', 'name', (words) => words.next("a pool's name after POOL")),
  option('GRAce', 'grace', 'hh:mm:ss', readDuration, formatTime),
];

/** In most commands `U` is enough for USER; where UIO and UNTIL are options too, it takes `US`. */
export function ownerOptions<T extends OwnerOptions>(userShortest: number): Option<T>[] {
  return [
    {
      name: 'USER',
      shortest: userShortest,
      syntax: 'USER user',
      read(words, into) {
        into.user = takes(words, '*') ? '*' : readUser(words, 'USER');
      },
    },
    {
      ...spelled('Password', 'password'),
      read(words, into) {
        into.password = words.next('a password after PASSWORD');
      },
    },
  ];
}

export const requestOptions: Option<RequestOptions>[] = [
  ...scheduleOptions.map((each) => ({
    ...each,
    read: (words: Words, into: RequestOptions) => each.read(words, into.schedule),
  })),
  ...runOptions,
  ...ownerOptions<RequestOptions>(2),
  {
    ...spelled('CLEar', 'option'),
    read: (words, into) => void into.clear.push(words.next("an option's name after CLEAR").toUpperCase()),
  },
];

export function readRequestOptions(text: string): RequestOptions {
  return readOptions(new Words(text), requestOptions, { schedule: {}, options: {}, clear: [] });
}

/** Text that reads back to the same values. */
export function formatRequestOptions(schedule: Schedule, options: RunOptions): string {
  return [formatSchedule(schedule), ...runOptions.map((each) => each.format(options))]
    .filter(Boolean)
    .join(' ');
}
