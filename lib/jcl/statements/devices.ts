// Statements that assign and handle devices.
import type { Target } from '../device-statements.ts';
import { type Form, listOf, numberUpTo, oneOf, verb, word } from '../operands/list.ts';
import type { Verb } from '../verb.ts';

export const unit = word(
  'a logical unit: SYS000 to SYS254, or a system unit such as SYSLST',
  /^SYS([01]\d\d|2[0-4]\d|25[0-4]|RDR|IPT|IN|PCH|LST|OUT|LOG|LNK|RES|SLB|RLB|CLB|PLB|USE|REC|VIS|CAT|DMP)$/,
);

export const volume = word('a volume serial of 1 to 6 characters', /^[A-Z0-9$#@._ -]{1,6}$/);

/** DOS/VS writes X'181' where VSE writes 181. */
function hex(expects: string, pattern: RegExp): Form<string> {
  const digits = word(expects, pattern);
  return { expects, read: (text) => digits.read(text.replace(/^X'(.*)'$/i, '$1')) };
}

const address = hex("a device address such as 181 or X'181'", /^0?[0-9A-F]{3}$/);
/** A tape's density, a card hopper (H1, H2), or a printer's line feed (L1, L2). None has a meaning here. */
const mode = hex('a mode of two hex digits', /^([0-9A-F]{2}|[HL][12])$/);
const addresses = listOf(address, 7);
const generic = word(
  '',
  /^(READER|PRINTER|PUNCH|TAPE|CARTRIDGE|DISK|DISKETTE|CKD|ECKD|FBA|PRT1|EFMT\d|EEFMT\d|TPA\w{0,5}|[1-9]\d{3}[A-Z0-9]{0,4})$/,
);

const target: Form<Target> = {
  expects: 'a device address, a list of them, a logical unit, a device class or type, UA or IGN',
  read(text) {
    if (/^UA$/i.test(text)) return { kind: 'unassigned' };
    if (/^IGN$/i.test(text)) return { kind: 'ignored' };

    const other = unit.read(text);
    if (other) return { kind: 'unit', unit: other };
    const device = generic.read(text);
    if (device) return { kind: 'generic', device };
    const list = addresses.read(text);
    return list && { kind: 'addresses', addresses: list.map((one) => one.slice(-3)) };
  },
};

const drive: Form<Target> = {
  expects: 'a logical unit or a device address',
  read: (text) => (unit.read(text) || address.read(text) ? target.read(text) : undefined),
};

function unitOr(expects: string, other: Form<string>): Form<string> {
  return { expects, read: (text) => unit.read(text) ?? other.read(text) ?? address.read(text) };
}

const resetUnits: Form<string> = {
  expects: 'a logical unit, SYS, PROG or ALL',
  read: (text) => unit.read(text) ?? oneOf('SYS PROG ALL').read(text),
};

const listSubject = unitOr(
  'a logical unit, a device address, a partition, ASSGN, SYS, PROG, ALL, UNITS, DOWN, UA or NPGR',
  word('', /^(ASSGN|SYS|PROG|ALL|UNITS|DOWN|UA|NPGR|[A-Z][1-9A-Z])$/),
);

function deviceState(help: string, name: string, up: boolean): Verb {
  return verb(help, `${name} cuu`, (operands) => {
    const cuu = operands.need(0, address);
    return cuu === undefined ? undefined : { kind: 'device-state', address: cuu.slice(-3), up };
  });
}

export const deviceVerbs: Record<string, Verb> = {
  ASSGN: verb(
    'Assigns a logical unit to a device',
    'ASSGN SYSxxx,device[,mode][,ALT][,TEMP|PERM][,VOL=serial][,SHR]',
    (operands) => {
      const name = operands.need(0, unit);
      const device = operands.need(1, target);
      const duration = operands.anywhere(oneOf('TEMP PERM'));
      if (!name || !device) return undefined;
      return {
        kind: 'assign',
        unit: name,
        target: device,
        permanent: duration === undefined ? !operands.hasSlashes : duration === 'PERM',
        alternate: operands.flag('ALT'),
        shared: operands.flag('SHR'),
        volume: operands.keyword('VOL', volume),
        mode: operands.anywhere(mode),
      };
    },
  ),

  RESET: verb('Undoes temporary assignments', 'RESET SYSxxx|SYS|PROG|ALL', (operands) => {
    const units = operands.need(0, resetUnits);
    return units === undefined ? undefined : { kind: 'reset', units };
  }),

  CLOSE: verb(
    'Closes a logical unit, and may assign it anew',
    'CLOSE SYSxxx[,device[,mode]|,ALT]',
    (operands) => {
      const name = operands.need(0, unit);
      const alternate = operands.flag('ALT');
      if (name === undefined) return undefined;
      return {
        kind: 'close',
        unit: name,
        alternate,
        target: operands.at(1, target),
        mode: operands.at(2, mode),
      };
    },
  ),

  MTC: verb('Moves or marks a tape', 'MTC operation,SYSxxx|cuu[,count]', (operands) => {
    const operation = operands.need(0, oneOf('BSF BSR DSE ERG FSF FSR REW RUN WTM'));
    const tape = operands.need(1, drive);
    const count = operands.at(2, numberUpTo(9999)) ?? 1;
    return operation && tape ? { kind: 'tape-control', operation, target: tape, count } : undefined;
  }),

  LISTIO: verb('Lists assignments', 'LISTIO subject[,SYSLST|SYSLOG]', (operands) => {
    const subject = operands.need(0, listSubject);
    operands.at(1, oneOf('SYSLST SYSLOG'));
    return subject === undefined ? undefined : { kind: 'list-io', subject };
  }),

  DVCDN: deviceState('Takes a device out of use', 'DVCDN', false),
  DVCUP: deviceState('Puts a device back in use', 'DVCUP', true),
};
