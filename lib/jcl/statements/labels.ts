// Statements that describe files on disk and tape.
import type { Expiry } from '../device-statements.ts';
import { type Form, numberUpTo, type OperandList, oneOf, textUpTo, verb, word } from '../operands/list.ts';
import type { Verb } from '../verb.ts';
import { unit, volume } from './devices.ts';

const file = word('a file name of 1 to 8 letters or digits', /^[A-Z$#@][A-Z0-9$#@]{0,7}$/);
const organization = oneOf('SD DA DU ISC ISE VSAM');
const large = numberUpTo(2 ** 31 - 1);
const count = word('a number', /^\d{1,10}$/);
const counts = word('a number, or two in parentheses', /^(\d{1,10}|\(\d{1,10}(,\d{1,10})?\))$/);

const expiry: Form<Expiry> = {
  expects: 'a number of days, or a date as yyyy/ddd or yy/ddd',
  read(text) {
    if (/^\d{1,4}$/.test(text)) return { retentionDays: Number(text) };
    const [, year, day] = /^(\d\d|\d{4})\/(\d{1,3})$/.exec(text) ?? [];
    return Number(day) <= 366 ? { year: Number(year), day: Number(day) } : undefined;
  },
};

const extentType: Form<number> = {
  expects: 'an extent type: 1, 2, 4 or 8',
  read: (text) => (/^0*([1248]|128)$/.test(text) ? Number(text) : undefined),
};

const diskKeywords: Record<string, Form<string>> = {
  BLKSIZE: count,
  BUFSP: count,
  BUFND: count,
  BUFNI: count,
  CISIZE: count,
  RECSIZE: count,
  RECORDS: counts,
  CYL: counts,
  BLK: counts,
  CAT: file,
  DISP: word(
    'NEW or OLD, or a list such as (NEW,KEEP,DELETE)',
    /^(NEW|OLD|\((NEW|OLD)?(,(KEEP|DELETE|DATE)?){0,2}\))$/,
  ),
};

function readDiskKeywords(operands: OperandList): Record<string, string> {
  const keywords: Record<string, string> = {};
  for (const [name, form] of Object.entries(diskKeywords)) {
    const value = operands.keyword(name, form);
    if (value !== undefined) keywords[name] = value;
  }
  return keywords;
}

const julianDate = word('a date as yyddd', /^\d{5}$/);
const trackAddress = word('nine digits: cell, cylinder and head', /^\d{9}$/);

export const labelVerbs: Record<string, Verb> = {
  DLBL: verb(
    'Describes a file on disk',
    `DLBL name,'file-id',date,type[,DSF], and any of ${Object.keys(diskKeywords).join(', ')}`,
    (operands) => {
      const name = operands.need(0, file);
      if (name === undefined) return undefined;

      const fileId = operands.at(1, textUpTo(44));
      const secured = operands.flag('DSF');
      return {
        kind: 'disk-label',
        file: name,
        fileId,
        secured,
        expiry: operands.at(2, expiry),
        organization: operands.at(3, organization) ?? 'SD',
        keywords: readDiskKeywords(operands),
      };
    },
  ),

  EXTENT: verb(
    'Gives an area of the file of the DLBL before it',
    'EXTENT SYSxxx,serial,type,sequence,start,size[,split]',
    (operands) => ({
      kind: 'extent',
      unit: operands.at(0, unit),
      volume: operands.at(1, volume),
      type: operands.at(2, extentType) ?? 1,
      sequence: operands.at(3, numberUpTo(255)),
      first: operands.at(4, large),
      size: operands.at(5, large),
      splitTrack: operands.at(6, numberUpTo(99)),
    }),
  ),

  TLBL: verb(
    'Describes a file on tape',
    "TLBL name,'file-id',date,serial,volume,file,generation,version[,DISP=]",
    (operands) => {
      const name = operands.need(0, file);
      if (name === undefined) return undefined;
      return {
        kind: 'tape-label',
        file: name,
        fileId: operands.at(1, textUpTo(17)),
        expiry: operands.at(2, expiry),
        volume: operands.at(3, volume),
        volumeSequence: operands.at(4, numberUpTo(9999)),
        fileSequence: operands.at(5, numberUpTo(9999)),
        generation: operands.at(6, numberUpTo(9999)),
        version: operands.at(7, numberUpTo(99)),
        disposition: operands.keyword('DISP', oneOf('NEW OLD MOD')),
      };
    },
  ),

  VOL: verb('Names the unit and file of an older label', 'VOL SYSxxx,name', (operands) => {
    const [where, name] = [operands.need(0, unit), operands.need(1, file)];
    return where && name ? { kind: 'old-volume', unit: where, file: name } : undefined;
  }),

  TPLAB: verb('The older form of TLBL', "TPLAB 'label fields'", (operands) => {
    const image = operands.need(0, textUpTo(69));
    return image === undefined ? undefined : { kind: 'old-tape-label', image };
  }),

  DLAB: verb(
    'The older form of DLBL',
    "DLAB 'label fields',volume,yyddd,yyddd[,'system'][,type]",
    (operands) => {
      const image = operands.need(0, textUpTo(51));
      const volumeSequence = operands.need(1, numberUpTo(9999));
      const [created, expires] = [operands.need(2, julianDate), operands.need(3, julianDate)];
      if (!image || volumeSequence === undefined || !created || !expires) return undefined;

      const type = operands.anywhere(organization) ?? 'SD';
      const system = operands.at(4, textUpTo(13));
      return { kind: 'old-disk-label', image, volumeSequence, created, expires, system, organization: type };
    },
  ),

  XTENT: verb('The older form of EXTENT', "XTENT type,sequence,lower,upper,'serial',SYSxxx", (operands) => {
    const [type, sequence] = [operands.need(0, extentType), operands.need(1, numberUpTo(255))];
    const [from, to] = [operands.need(2, trackAddress), operands.need(3, trackAddress)];
    const [serial, where] = [operands.need(4, volume), operands.need(5, unit)];
    if (!type || sequence === undefined || !from || !to || !serial || !where) return undefined;
    return { kind: 'old-extent', type, sequence, from, to, volume: serial, unit: where };
  }),
};
