// Standard labels, permanent assignments, system symbols and the order of dates outlast a job.
// They are stored as statements, one to a line.

import type { Assign, Expiry, Extent, Target } from '../device-statements.ts';
import { dynamicClassOf } from '../names.ts';
import { readLoneStatement } from '../reader/one-statement.ts';
import type { Label } from './job-state.ts';
import { resolve } from './resolve.ts';

/** standards.proto explains the fields. */
export interface Standard {
  area: string;
  name: string;
  statements: string[];
}

export interface StandardChanges {
  clearedAreas: string[];
  standards: Standard[];
}

export const areaPattern = /^(STDLABEL|SETPARM|STDOPT|CLASSTD [A-Z]|(PARSTD|ASSGN) [A-Z][A-Z0-9]{0,7})$/;

/** These hold a file open, or mean nothing to another job, so their assignments end with the queue entry. */
export const systemFileUnits = ['SYSRDR', 'SYSIPT', 'SYSIN', 'SYSLST', 'SYSPCH', 'SYSOUT'];

/** The label areas that a partition searches, the first to win first. */
export function labelAreasOf(partition: string): string[] {
  const dynamicClass = dynamicClassOf(partition);
  return [
    'USRLABEL',
    `PARSTD ${partition}`,
    ...(dynamicClass ? [`CLASSTD ${dynamicClass}`] : []),
    'STDLABEL',
  ];
}

function operands(...values: (string | number | undefined)[]): string {
  return values
    .map((value) => value ?? '')
    .join(',')
    .replace(/,+$/, '');
}

const quoted = (text: string | undefined): string | undefined =>
  text === undefined ? undefined : `'${text.replace(/['&]/g, '$&$&')}'`;

function expiryText(expiry: Expiry | undefined): string | undefined {
  if (!expiry || 'retentionDays' in expiry) return expiry && String(expiry.retentionDays);
  return `${String(expiry.year).padStart(2, '0')}/${String(expiry.day).padStart(3, '0')}`;
}

export function targetText(target: Target): string {
  if (target.kind === 'addresses')
    return target.addresses.length > 1 ? `(${target.addresses.join(',')})` : target.addresses.join('');
  if (target.kind === 'generic') return target.device;
  if (target.kind === 'unit') return target.unit;
  return target.kind === 'ignored' ? 'IGN' : 'UA';
}

export function assignText({ unit, target, volume }: Assign): string {
  return `ASSGN ${operands(unit, targetText(target), volume && `VOL=${volume}`)}`;
}

function extentText({ unit, volume, type, sequence, first, size }: Extent): string {
  return `// EXTENT ${operands(unit, volume, type, sequence, first, size)}`;
}

/** Empty for the older kinds of label, which have no effect. */
export function labelStatements(label: Label): string[] {
  if (label.kind === 'tape-label') {
    const { file, fileId, expiry, volume, volumeSequence, fileSequence, generation, version } = label;
    const numbers = [volumeSequence, fileSequence, generation, version];
    const text = operands(file, quoted(fileId), expiryText(expiry), volume, ...numbers);
    return [`// TLBL ${operands(text, label.disposition && `DISP=${label.disposition}`)}`];
  }
  if (label.kind !== 'disk-label') return [];

  const { file, fileId, expiry, organization, keywords, extents } = label;
  const settings = Object.entries(keywords).map(([name, value]) => `${name}=${value}`);
  const text = operands(file, quoted(fileId), expiryText(expiry), organization, ...settings);
  return [`// DLBL ${text}`, ...extents.map(extentText)];
}

interface SystemSymbol {
  kind: 'symbol';
  name: string;
  value: string;
}

/** An empty value removes the symbol. */
export function symbolStandard(name: string, value: string): Standard {
  return { area: 'SETPARM', name, statements: value ? [`// SETPARM SYSTEM,${name}=${quoted(value)}`] : [] };
}

/** Month first is the default, and needs no statement. */
export function dateOrderStandard(dayFirst: boolean): Standard {
  return { area: 'STDOPT', name: 'DATE', statements: dayFirst ? ['// STDOPT DATE=DMY'] : [] };
}

/** Undefined unless the statements are those of its area and name. */
export function readStandard({
  area,
  name,
  statements,
}: Standard): Label | Assign | SystemSymbol | { kind: 'day-first' } | undefined {
  if (statements.length > 17 || statements.some((text) => text.length > 300 || /[\r\n]/.test(text)))
    return undefined;
  const [first, ...rest] = statements.map((text) => {
    const statement = readLoneStatement(text);
    return statement.template ? resolve(statement, [new Map()]).statement : statement;
  });
  const extents = rest.filter((statement) => statement.kind === 'extent');

  if (area === 'STDOPT') {
    const isDayFirst = first?.kind === 'option' && first.options.DATE === 'DMY';
    return isDayFirst && name === 'DATE' && rest.length === 0 ? { kind: 'day-first' } : undefined;
  }
  if (area === 'SETPARM') {
    const [symbol, ...others] = first?.kind === 'setparm' ? first.parameters : [];
    return symbol?.name === name && others.length + rest.length === 0
      ? { kind: 'symbol', ...symbol }
      : undefined;
  }
  if (area.startsWith('ASSGN'))
    return first?.kind === 'assign' &&
      first.unit === name &&
      rest.length === 0 &&
      !systemFileUnits.includes(name)
      ? { ...first, permanent: true }
      : undefined;
  if (first?.kind === 'tape-label' && first.file === name && rest.length === 0) return { ...first, area };
  const isWhole = first?.kind === 'disk-label' && first.file === name && extents.length === rest.length;
  return isWhole ? { ...first, area, extents } : undefined;
}

/** What a job in the partition starts with. */
export function standardsFor(
  partition: string,
  standards: readonly Standard[],
): { labels: Label[]; assignments: Assign[]; symbols: Map<string, string>; dayFirst: boolean } {
  const areas = [...labelAreasOf(partition), `ASSGN ${partition}`, 'SETPARM', 'STDOPT'];
  const read = standards.flatMap((each) => (areas.includes(each.area) && readStandard(each)) || []);
  return {
    labels: read.filter((each) => 'area' in each),
    assignments: read.filter((each) => each.kind === 'assign'),
    dayFirst: read.some(({ kind }) => kind === 'day-first'),
    symbols: new Map(read.flatMap((each) => (each.kind === 'symbol' ? [[each.name, each.value]] : []))),
  };
}

/** The assignment in force, through any that name another unit. */
export function assignmentOf(assignments: readonly Assign[], unit: string): Assign | undefined {
  const index = assignments.findLastIndex((each) => each.unit === unit && !each.alternate);
  const found = assignments[index];
  return found?.target.kind === 'unit' ? assignmentOf(assignments.slice(0, index), found.target.unit) : found;
}
