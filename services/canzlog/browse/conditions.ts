// Each condition twice: as SQL that narrows a segment down, and as the test that decides.
import { RE2JS } from 're2js';
import { type Filter, TextMode, View } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { literalPattern } from '../../../lib/text/quoting.ts';
import type { Where } from '../archive/parquet.ts';
import type { Row } from '../archive/rows.ts';

const textLengthMax = 1000;
const namesMax = 100;
const tags = ['MVSMSG', 'NVMSG', 'DOM'];

export interface Condition extends Where {
  test(row: Row): boolean;
}

type NameColumn =
  | 'job_name'
  | 'partition'
  | 'message_id'
  | 'tag'
  | 'system'
  | 'origin'
  | 'operator'
  | 'recipient'
  | 'trace_id'
  | 'owner';

function joined(conditions: readonly Condition[], word: 'AND' | 'OR'): Condition {
  return {
    sql: `(${conditions.map(({ sql }) => sql).join(` ${word} `) || 'true'})`,
    values: conditions.flatMap(({ values }) => values),
    test: (row) =>
      word === 'AND' ? conditions.every((each) => each.test(row)) : conditions.some((each) => each.test(row)),
  };
}

export const allOf = (conditions: readonly Condition[]): Condition => joined(conditions, 'AND');

export function equals(column: NameColumn | 'job_number', value: string | number): Condition {
  return { sql: `"${column}" = ?`, values: [value], test: (row) => row[column] === value };
}

function matching(column: NameColumn | 'text', source: string, literal?: RegExp): Condition {
  let expression: RE2JS;
  try {
    expression = RE2JS.compile(source);
  } catch (error) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `${messageOf(error).replace(/\(\?i?m\)/, '')}. The syntax is RE2's.`,
    );
  }
  const test = (row: Row): boolean =>
    literal ? literal.test(row[column]) : expression.matcher(row[column]).find();
  return { sql: `regexp_matches("${column}", ?)`, values: [source], test };
}

/** A comma list of names, which may hold wildcards, in any of the columns. Hosts and traces are not kept in upper case. */
function named(columns: NameColumn[], given: string): Condition {
  const names = given.split(',').map((name) => name.trim().toUpperCase());
  if (names.length > namesMax || names.some((name) => name === '' || name.length > 64))
    throw new Refusal(
      'INVALID_ARGUMENT',
      `"${given.slice(0, 40)}" is not a list of up to ${namesMax} names. Put commas between them.`,
    );
  const conditions = columns.flatMap((column) =>
    names.map((name) => {
      if (!/[*?+]/.test(name) && column !== 'origin')
        return equals(column, column === 'trace_id' ? name.toLowerCase() : name);
      const source = name.replace(
        /[*?+]|[^*?+]+/g,
        (part) => ({ '*': '.*', '?': '.', '+': '.' })[part] ?? literalPattern(part),
      );
      return matching(column, `(?i)^${/^\*+$/.test(name) ? '.+' : source}$`);
    }),
  );
  return joined(conditions, 'OR');
}

function textCondition({ text, textMode, matchCase }: Filter): Condition {
  if (text.length > textLengthMax)
    throw new Refusal('INVALID_ARGUMENT', `Search for at most ${textLengthMax} characters.`);
  const flags = matchCase ? '(?m)' : '(?im)';
  if (textMode === TextMode.REGEX) return matching('text', flags + text);
  if (textMode === TextMode.WILDCARD)
    return matching(
      'text',
      flags +
        text.replace(/[*?]|[^*?]+/g, (part) =>
          part === '*' ? '.*' : part === '?' ? '.' : literalPattern(part),
        ),
    );
  if (matchCase)
    return { sql: 'contains("text", ?)', values: [text], test: (row) => row.text.includes(text) };
  return matching('text', flags + literalPattern(text), new RegExp(literalPattern(text), 'iu'));
}

function listing(column: 'routing_codes' | 'descriptor_codes', code: number): Condition {
  return { sql: `list_contains(${column}, ?)`, values: [code], test: (row) => row[column].includes(code) };
}

function without(flag: string): Condition {
  return { sql: 'NOT contains(display, ?)', values: [flag], test: ({ display }) => !display.includes(flag) };
}

function timed(time: Date, comparison: '>=' | '<='): Condition {
  const at = time.getTime();
  return {
    sql: `"time" ${comparison} make_timestamptz(?)`,
    values: [at * 1000],
    test: (row) => (comparison === '>=' ? row.time >= at : row.time <= at),
  };
}

function tagged(given: string): Condition {
  const list = given.toUpperCase().replace(/\bMVMSG\b/g, 'MVSMSG');
  const unknown = list.split(',').find((tag) => !tags.includes(tag.trim()));
  if (unknown === undefined) return named(['tag'], list);
  throw new Refusal('INVALID_ARGUMENT', `"${unknown.slice(0, 20)}" is not a tag. Use ${tags.join(', ')}.`);
}

export function conditionsOf(filter: Filter): Condition[] {
  const { jobName, jobNumber, partition, messageId, text, sinceTime, untilTime } = filter;
  const { routingCode, descriptorCode, view, tag, console, system, operator, traceId } = filter;
  return [
    jobName && named(['job_name'], jobName),
    jobNumber && equals('job_number', jobNumber),
    partition && named(['partition'], partition),
    messageId && named(['message_id'], messageId),
    tag && tagged(tag),
    console && named(['operator', 'recipient'], console),
    system && named(['system', 'origin'], system),
    operator && named(['operator'], operator),
    traceId && named(['trace_id'], traceId),
    sinceTime && timed(sinceTime, '>='),
    untilTime && timed(untilTime, '<='),
    routingCode && listing('routing_codes', routingCode),
    descriptorCode && listing('descriptor_codes', descriptorCode),
    view && without('suppress'),
    view === View.CONSOLE && without('delete'),
    text && textCondition(filter),
  ].flatMap((condition) => condition || []);
}
