// The statements of the member CNMSTYLE, and the lists of CNMSCSIE.
import { z } from 'zod';
import { choiceOf, numberOf, unquoted, wrong } from '../../../lib/editing/operands.ts';
import { checkedName, checkedSublibrary } from '../../../lib/members/names.ts';
import { checkedUserName } from '../../../lib/platform/auth/principal.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { conditionsOf } from '../browse/conditions.ts';
import { filtersOf, operandsOf } from '../browse/syntax.ts';
import { detailsOf, prefixesOf } from '../print/layout.ts';
import { destinationOf } from '../print/outputs.ts';

export const printedMax = 4_000_000;
const names = z.array(z.string());

export const groupRecords = {
  CZ: z.object({
    printMax: z.number().default(10_000),
    output: z.string().default('LST'),
    prefixes: names.default([]),
    details: z.record(z.string(), z.object({ MSG: names, NVMSG: names }).partial()).default({
      DEFAULT: { MSG: ['OPDT', 'MTYP', 'DESC', 'JOBN', 'CONS'], NVMSG: ['OPDT', 'MTYP', 'OPID', 'DOMN'] },
    }),
    filters: z.record(z.string(), z.string()).default({}),
  }),
  MVSPARM: z.object({ skipLevel: z.number().default(5), skipGap: z.number().default(1) }),
  CMDMON: z.object({
    stats: z.enum(['ALL', 'PRIONLY', 'OFF']).default('OFF'),
    recordsMax: z.number().default(10_000),
    capture: z.string().default(''),
    library: z.string().default('CMDMON.MAIN'),
    /** Whose rights a capture has. Default: the user who turned the statistics on. */
    autotask: z.string().default(''),
    starter: z.string().default(''),
    include: names.default([]),
    exclude: names.default([]),
  }),
};
export type Group = keyof typeof groupRecords;

export const statementsRecord = z.object({
  ...groupRecords.CZ.shape,
  ...groupRecords.MVSPARM.shape,
  ...groupRecords.CMDMON.shape,
});
export type Statements = z.infer<typeof statementsRecord>;

type Reader = (value: string, old: Statements, name: string) => Partial<Statements>;

function detailReader(kind: 'MSG' | 'NVMSG'): Reader {
  return (value, { details }, name) => ({
    details: { ...details, [name]: { ...details[name], [kind]: detailsOf(value) } },
  });
}

/** One that ends in a dot takes a name after it. */
const readers: Record<string, Reader> = {
  'CZ.PRINT.MAXRECS': (value) => ({ printMax: numberOf(value, 1, printedMax) }),
  'CZ.PRINT.OUTPUT': (value) => destinationOf(unquoted(value)) && { output: unquoted(value) },
  'CZ.PRINT.PREFIX': (value) => ({ prefixes: prefixesOf(value) }),
  'CZ.DETAIL.MSG.': detailReader('MSG'),
  'CZ.DETAIL.NVMSG.': detailReader('NVMSG'),
  'CZ.FILTER.': (value, { filters }, name) => ({ filters: { ...filters, [name]: value } }),
  'MVSPARM.MSG.AUTOMATION.SKIPLEVEL': (value) => ({ skipLevel: numberOf(value, 0, 5) }),
  'MVSPARM.MSG.AUTOMATION.SKIPGAP': (value) => ({ skipGap: numberOf(value, 0, 256) }),
  'CMDMON.INIT.STATS': (value) => ({ stats: choiceOf(value, ['ALL', 'PRIONLY', 'OFF']) }),
  'CMDMON.DATA.MAXRECS': (value) => ({ recordsMax: numberOf(value, 2, 100_000) }),
  'CMDMON.DATA.CAPTURE': (value) => ({ capture: checkedName('member', value) }),
  'CMDMON.DATA.LIBRARY': (value) => ({ library: checkedSublibrary(value) }),
  'FUNCTION.AUTOTASK.CMDMON': (value) => ({ autotask: checkedUserName(value) }),
};

/** Without comments, blank lines and sequence numbers. */
function numbered(text: string): [number, string][] {
  return text
    .split('\n')
    .map((line, index): [number, string] => [index + 1, line.replace(/^(.{72})\d{8}$/, '$1').trim()])
    .filter(([, line]) => !/^(\*|\/\/|$)/.test(line));
}

/** Statements of other parts of NetView are passed over, and counted. */
export function readStatements(text: string, source: string): { statements: Statements; foreign: number } {
  let statements = statementsRecord.parse({});
  let foreign = 0;
  const filterLines: [number, string][] = [];
  const at = <T>(line: number, read: () => T): T => {
    try {
      return read();
    } catch (error) {
      throw wrong(`${source} line ${line}: ${messageOf(error)} The statements in force stay.`);
    }
  };

  for (const [number, line] of numbered(text)) {
    at(number, () => {
      const [, left, value = ''] = /^([^\s=]+)\s*=\s*(.*)$/.exec(line) ?? [];
      if (!left) throw wrong('Write a statement as NAME = value, and start a comment with *.');
      const key = left.toUpperCase();
      const [start, reader] =
        Object.entries(readers).find(([each]) =>
          each.endsWith('.') ? key.startsWith(each) : key === each,
        ) ?? [];
      if (!start || !reader) {
        if (/^(CZ|CMDMON|MVSPARM\.MSG\.AUTOMATION)\./.test(key))
          throw wrong(`${left.slice(0, 60)} is not a statement: see docs/canzlog.md for the names.`);
        foreign++;
        return;
      }
      const name = start.endsWith('.') ? checkedName('type', key.slice(start.length)) : '';
      statements = { ...statements, ...reader(value, statements, name) };
      if (start === 'CZ.FILTER.') filterLines.push([number, value]);
    });
  }
  for (const [number, value] of filterLines)
    at(number, () =>
      filtersOf(operandsOf(value), { now: 0, zone: 'UTC', filters: statements.filters }).flatMap(
        conditionsOf,
      ),
    );
  return { statements, foreign };
}

export function readLists(text: string, source: string): Pick<Statements, 'include' | 'exclude'> {
  const lists: Pick<Statements, 'include' | 'exclude'> = { include: [], exclude: [] };
  let list: string[] | undefined;
  for (const [number, line] of numbered(text.toUpperCase())) {
    if (line === 'BEGIN.INCLUDE' || line === 'BEGIN.EXCLUDE')
      list = line === 'BEGIN.INCLUDE' ? lists.include : lists.exclude;
    else if (list && /^[\w$#@+-]{1,64}\*?$/.test(line) && list.length < 1000) list.push(line);
    else
      throw wrong(
        `${source} line ${number}: after BEGIN.INCLUDE or BEGIN.EXCLUDE, put up to 1,000 commands or starts such as PAY*, one to a line.`,
      );
  }
  return lists;
}
