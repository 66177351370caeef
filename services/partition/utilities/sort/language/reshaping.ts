/** INREC, OUTREC and OUTFIL's rebuilding of records: BUILD, OVERLAY, or a series of IFTHEN clauses. */
import type { RecordFormat } from '../../../../../lib/records/format.ts';
import { blankOf } from './coding.ts';
import { type Test, testOf } from './conditions.ts';
import type { Clause, Grouping, Rebuild, Reshaping } from './control.ts';
import { bytesAt, hiddenBytes, type Layout, padded, placed } from './fields.ts';
import { builderOf, type Maker, overlayerOf } from './pieces.ts';

export function withLength(format: RecordFormat, length: number): RecordFormat {
  return { ...format, recordBytes: format.kind === 'FIXED' ? length : 0, blockBytes: 0 };
}

function rebuilderOf(rebuild: Rebuild | undefined, layout: Layout): Maker {
  if (!rebuild) return { length: layout.format.recordBytes, make: (record) => record };
  return (rebuild.kind === 'build' ? builderOf : overlayerOf)(rebuild.pieces, layout);
}

/** WHEN=GROUP puts fields of a group's first record, the group's number or a count into each of its records. */
function grouperOf({ begin, end, key, records, push }: Grouping, layout: Layout): Maker {
  const group = { first: Buffer.alloc(0), id: 0n, sequence: 0n };
  const pusher = overlayerOf(push, { ...layout, group });
  const [begins, ends] = [begin && testOf(begin, layout), end && testOf(end, layout)];
  const span = key && placed(key, layout);
  const blank = blankOf(layout.coding);
  let isOpen = false;

  const startsGroup = (record: Buffer): boolean => {
    if (!begins && !span) return !isOpen;
    if (begins?.(record)) return true;
    if (!span) return false;
    return group.id === 0n || !bytesAt(record, span, blank).equals(bytesAt(group.first, span, blank));
  };
  return {
    length: pusher.length,
    make(record) {
      if (startsGroup(record)) {
        Object.assign(group, { first: Buffer.from(record), id: group.id + 1n, sequence: 0n });
        isOpen = true;
      }
      if (!isOpen) return record;
      group.sequence++;
      if (ends?.(record) || Number(group.sequence) === records) isOpen = false;
      return pusher.make(record);
    },
  };
}

interface Step {
  readonly when: 'always' | 'ANY' | 'NONE' | Test;
  readonly maker: Maker;
  readonly goesOn: boolean;
  /** The length to which a fixed record is filled before the clause looks at it. */
  readonly given: number;
}

/** Also gives the greatest length that a fixed record can have after the clauses. */
function stepsOf(clauses: readonly Clause[], layout: Layout): { steps: Step[]; length: number } {
  let given = layout.format.kind === 'FIXED' ? layout.format.recordBytes : 0;
  /** The lengths of the records that leave early, and of those that no clause with a test changes. */
  let [longest, unmatched] = [0, given];

  const steps = clauses.map((clause): Step => {
    const before = { ...layout, format: withLength(layout.format, given) };
    const maker = clause.when === 'GROUP' ? grouperOf(clause, before) : rebuilderOf(clause.rebuild, before);
    const step = { maker, given: before.format.recordBytes };
    if (clause.when === 'GROUP' || clause.when === 'INIT') {
      given = unmatched = maker.length;
      return { ...step, when: 'always', goesOn: true };
    }
    const { when, goesOn } = clause;
    if (when === 'NONE') given = unmatched = maker.length;
    else longest = Math.max(longest, maker.length);
    if (goesOn) given = Math.max(given, maker.length);
    return {
      ...step,
      when: typeof when === 'string' ? when : testOf(when, before),
      goesOn: goesOn || when === 'NONE',
    };
  });
  return { steps, length: Math.max(longest, unmatched) };
}

function applied(steps: readonly Step[], original: Buffer, blank: number): Buffer {
  let record = original;
  let [hasMatched, hasMatchedSinceAny] = [false, false];
  for (const { when, maker, goesOn, given } of steps) {
    const seen = padded(record, given, blank);
    if (typeof when === 'function') {
      if (!when(seen)) continue;
      hasMatched = hasMatchedSinceAny = true;
    } else if (when === 'ANY') {
      if (!hasMatchedSinceAny) continue;
      hasMatchedSinceAny = false;
    } else if (when === 'NONE' && hasMatched) {
      continue;
    }
    record = maker.make(seen);
    if (!goesOn) break;
  }
  return record;
}

export function reshaperOf(reshaping: Reshaping, layout: Layout): Maker {
  if (reshaping.kind !== 'clauses') return rebuilderOf(reshaping, layout);

  const { steps, length: longest } = stepsOf(reshaping.clauses, layout);
  const wanted = reshaping.length && Math.max(reshaping.length - hiddenBytes(layout.format), 0);
  const length = layout.format.kind === 'FIXED' ? (wanted ?? longest) : 0;
  const blank = blankOf(layout.coding);
  return {
    length,
    make: (record) => padded(applied(steps, record, blank), length, blank).subarray(0, wanted),
  };
}
