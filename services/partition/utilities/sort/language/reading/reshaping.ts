/** Reads how INREC, OUTREC or OUTFIL rebuilds records. */
import { RecordError } from '../../../../../../lib/records/format.ts';
import type { Clause, Condition, Rebuild, Reshaping } from '../control.ts';
import { conditionOf } from './conditions.ts';
import type { Moment } from './moment.ts';
import { type Item, listOf, Operands, spanOf, wrong } from './operands.ts';
import { piecesOf } from './pieces.ts';

function takeRebuild(operands: Operands, moment: Moment, ...buildKeywords: string[]): Rebuild | undefined {
  const [keyword, list] = operands.oneOf('BUILD', 'OVERLAY', ...buildKeywords);
  return keyword
    ? { kind: keyword === 'OVERLAY' ? 'overlay' : 'build', pieces: piecesOf(list, moment) }
    : undefined;
}

function takeGrouping(operands: Operands, moment: Moment): Clause {
  const condition = (item: Item | undefined): Condition | undefined =>
    item === undefined ? undefined : conditionOf(listOf(item), undefined, moment);
  const [begin, end] = [condition(operands.take('BEGIN')), condition(operands.take('END'))];
  const [key, records] = [operands.take('KEYBEGIN'), operands.number('RECORDS')];
  if (!(begin || end || key || records))
    throw new RecordError('WHEN=GROUP does not say what a group is: add BEGIN, END, KEYBEGIN or RECORDS');
  const push = piecesOf(operands.list('PUSH'), moment);
  return { when: 'GROUP', begin, end, key: key ? spanOf(key) : undefined, records, push };
}

function takeClause(operands: Operands, moment: Moment): Clause {
  const given = operands.list('WHEN');
  if (given[0] === 'GROUP') return takeGrouping(operands, moment);
  const when =
    (['INIT', 'ANY', 'NONE'] as const).find((word) => word === given[0]) ??
    conditionOf(given, undefined, moment);
  const hit = operands.take('HIT');
  if (hit !== undefined && hit !== 'NEXT') throw wrong(hit, 'NEXT');
  return { when, rebuild: takeRebuild(operands, moment), goesOn: hit === 'NEXT' };
}

function clausesOf(lists: Item[], moment: Moment): Clause[] {
  const clauses = lists.map((list) => {
    const operands = new Operands(listOf(list));
    const clause = takeClause(operands, moment);
    operands.finish('IFTHEN');
    return clause;
  });
  const ranks = clauses.map(({ when }) =>
    when === 'INIT' || when === 'GROUP' ? 0 : 1 + Number(when === 'NONE'),
  );
  if (ranks.some((rank, index) => rank < (ranks[index - 1] ?? 0)))
    throw new RecordError('the IFTHEN clauses are out of order: put INIT and GROUP first, and NONE last');
  return clauses;
}

/** `buildKeyword` is the statement's older word for BUILD. */
export function takeReshaping(
  operands: Operands,
  buildKeyword: string,
  moment: Moment,
): Reshaping | undefined {
  const rebuild = takeRebuild(operands, moment, buildKeyword);
  const clauses = clausesOf(operands.takeAll('IFTHEN'), moment);
  if (clauses.length === 0) return rebuild;
  if (rebuild)
    throw new RecordError(
      'IFTHEN cannot stand beside BUILD or OVERLAY: move those into IFTHEN=(WHEN=INIT,...)',
    );
  return { kind: 'clauses', clauses, length: operands.number('IFOUTLEN', 65_535) };
}
