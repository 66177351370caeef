// Statements that set up the job as a whole.
import { splitOperands } from '../operands/field.ts';
import {
  type Form,
  type OperandList,
  oneOf,
  plainVerb,
  shown,
  textUpTo,
  verb,
  word,
} from '../operands/list.ts';
import type { Meaning } from '../statement.ts';
import type { Verb } from '../verb.ts';

/** Each has a NO form too. */
const switchOptions = new Set(
  `ACANCEL ACL ALIGN CATAL DECK DSPDUMP DUMP EDECK ERRS FASTTR IGNLOCK JCANCEL LINK LIST LISTX LOG LOGSRC
   PARTDUMP RLD SCANCEL SLISKIP SXREF SYM SYSDUMP SYSDUMPC SYSDMP TERM XREF 48C 60C`.split(/\s+/),
);

/** These choose the area to which the labels that follow belong. */
export const labelAreas = ['USRLABEL', 'STDLABEL', 'PARSTD', 'CLASSTD'];

const valueOptions: Record<string, Form<string>> = {
  SYSPARM: textUpTo(100),
  SUBLIB: word('AE or DF', /^(AE|DF)$/),
  SADUMP: word('a priority, or two in parentheses', /^(\d|\(\d?,\d?\))$/),
  STDLABEL: oneOf('ADD DELETE'),
  PARSTD: word('ADD, a partition, or both in parentheses', /^(DELETE|[A-Z]\w{1,2}|\((ADD,\w\w|\w\w,ADD)\))$/),
  CLASSTD: word('a class, or a class and ADD in parentheses', /^([A-Z]|\([A-Z],(ADD|DELETE)\))$/),
};

function readOption(operands: OperandList): Meaning | undefined {
  const options: Record<string, string | boolean> = {};
  for (const [name, form] of Object.entries(valueOptions)) {
    const value = operands.keyword(name, form);
    if (value !== undefined) options[name] = value;
  }

  for (const operand of operands.rest()) {
    const name =
      operand.keyword === undefined ? operand.value.toUpperCase().replace('USERLABEL', 'USRLABEL') : '';
    if (switchOptions.has(name) || labelAreas.includes(name)) options[name] = true;
    else if (name.startsWith('NO') && switchOptions.has(name.slice(2))) options[name.slice(2)] = false;
    else
      return operands.refuse(`${shown(operand)} is not an option; check its spelling, or remove it`, operand);
  }
  const deleting = labelAreas.find((area) => String(options[area]).includes('DELETE'));
  if (deleting) return { kind: 'unsupported', feature: `OPTION ${deleting}=DELETE` };
  return Object.keys(options).length > 0
    ? { kind: 'option', options }
    : operands.refuse('OPTION names no option; add one, such as LOG', operands.end);
}

/** STDOPT writes a switch as NAME=YES or NAME=NO, and has some options of its own. */
const standardOptions: Record<string, Form<string>> = {
  ...Object.fromEntries([...switchOptions, 'HCTRAN'].map((name) => [name, oneOf('YES NO')])),
  DUMP: oneOf('YES NO PART'),
  XREF: oneOf('YES NO SHORT'),
  CHARSET: oneOf('48C 60C'),
  DATE: oneOf('MDY DMY'),
  LINES: word('a number from 30 to 99', /^[3-9]\d$/),
  SADUMP: word('a priority, or two in parentheses', /^(\d|\(\d?,\d?\))$/),
};

function readStandardOptions(operands: OperandList): Meaning | undefined {
  const options: Record<string, string | boolean> = {};
  for (const [name, form] of Object.entries(standardOptions)) {
    const value = operands.keyword(name, form);
    if (value !== undefined) options[name] = value === 'YES' || (value !== 'NO' && value);
  }
  return { kind: 'option', options, permanent: true };
}

function isoDate(year: string, month: string, day: string): string | undefined {
  const iso = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  // Date.parse takes 30 February for a day in March.
  return new Date(iso).getUTCDate() === Number(day) ? iso : undefined;
}

function fullYear(written: string): string {
  return written.length === 4 ? written : `${Number(written) < 50 ? 20 : 19}${written}`;
}

/** `day` counts from 1 January. */
function dateInYear(year: string, day: string): string | undefined {
  const iso = new Date(Date.UTC(Number(year), 0, Number(day))).toISOString().slice(0, 10);
  return iso.startsWith(year) ? iso : undefined;
}

const date: Form<{ MDY: string | undefined; DMY: string | undefined }> = {
  expects: 'a date as mm/dd/yyyy, mm/dd/yy or yyddd',
  read(text) {
    const [, ordinalYear, day = ''] = /^(\d\d|\d{4})\/?(\d{3})$/.exec(text) ?? [];
    const ordinal = ordinalYear && dateInYear(fullYear(ordinalYear), day);
    if (ordinal) return { MDY: ordinal, DMY: ordinal };

    const [, first, second, written] = /^(\d\d?)\/(\d\d?)\/(\d\d|\d{4})$/.exec(text) ?? [];
    if (!first || !second || !written) return undefined;

    const year = fullYear(written);
    const readings = { MDY: isoDate(year, first, second), DMY: isoDate(year, second, first) };
    return readings.MDY || readings.DMY ? readings : undefined;
  },
};

const switches = word('up to eight of 0, 1 and X', /^[01X]{1,8}$/);

/** No message of this statement quotes an operand, which might be the password. */
const id: Verb = {
  help: 'Makes the rest of the job act as a user',
  literal: true,
  read(field, problems) {
    const operands = splitOperands(field);
    const valueFor = (name: string): string => operands.find(({ keyword }) => keyword === name)?.value ?? '';
    const [user, password] = [valueFor('USER').toUpperCase(), valueFor('PWD')];
    if (operands.length === 2 && !field.unclosed && /^[A-Z0-9$#@]{1,8}$/.test(user) && password !== '') {
      return { kind: 'id', user, password };
    }
    problems.error(
      field.pieces[0],
      'ID needs a user and a password; write ID USER=name,PWD=password, with quotes if it has blanks or commas',
    );
    return { kind: 'invalid' };
  },
};

const pwr: Verb = {
  help: 'Releases or holds a queue entry',
  spaced: true,
  literal: true,
  read(field, problems) {
    const [, name = '', operands] = /^(PRELEASE|R|PHOLD|H)\s+([A-Z]{3},\S+)/i.exec(field.text) ?? [];
    if (operands !== undefined && !/^\w+,(ALL|[A-Z0-9])(,|$)/i.test(operands)) {
      return { kind: 'pwr', command: `${/H/i.test(name) ? 'PHOLD' : 'PRELEASE'} ${operands}` };
    }
    problems.error(
      field.pieces[0],
      "PWR takes PRELEASE or PHOLD with a queue and a job's name (one character, or ALL, would select many); use // EXEC DTRIATTN for any other command",
    );
    return { kind: 'invalid' };
  },
};

function systemSetting(name: string, operands: OperandList): Meaning {
  const written = operands.rest().map(({ keyword, value }) => (keyword ? `${keyword}=${value}` : value));
  return { kind: 'system-setting', verb: name, operands: written };
}

function systemSettings(help: string, names: string): Record<string, Verb> {
  const entry = (name: string): Verb => verb(help, name, (operands) => systemSetting(name, operands));
  return Object.fromEntries(names.split(' ').map((name) => [name, entry(name)]));
}

export const settingVerbs: Record<string, Verb> = {
  OPTION: verb('Sets options for the job', 'OPTION option,...', readOption),
  STDOPT: verb(
    'Sets options for the rest of the queue entry',
    'STDOPT option=value,...',
    readStandardOptions,
  ),
  LOG: plainVerb('Shows statements on the console', { kind: 'console-log', on: true }),
  NOLOG: plainVerb('Ends LOG', { kind: 'console-log', on: false }),
  ID: id,
  PWR: pwr,

  UPSI: verb('Sets eight switches that programs can test', 'UPSI nnnnnnnn', (operands) => {
    const value = operands.need(0, switches);
    return value === undefined ? undefined : { kind: 'upsi', switches: value };
  }),

  DATE: verb('Sets the date that programs are told', 'DATE mm/dd/yyyy|yyddd', (operands) => {
    const value = operands.need(0, date);
    return value === undefined ? undefined : { kind: 'date', ...value };
  }),

  SET: verb('SET MRCZERO resets $MRC', 'SET MRCZERO', (operands) =>
    operands.flag('MRCZERO') ? { kind: 'reset-max-return-code' } : systemSetting('SET', operands),
  ),

  ...systemSettings('A setting of the system', 'ZONE SYSDEF QUERY MSECS JCLEXIT LIBSERV ROD CATALR'),
  ...systemSettings('A setting of a device', 'SETPRT UCS LFCB LUCB KEKL VDISK'),
  ...systemSettings(
    'A setting of a partition',
    'ALLOC ALLOCR SIZE MAP PRTY NPGR START STOP BATCH UNBATCH HOLD',
  ),
};
