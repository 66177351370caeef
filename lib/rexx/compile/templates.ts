/** PARSE. */

import { lower, skipBlanks, skipWord, upper } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { countOf, textOf, type Value } from '../numbers/decimal.ts';
import type { Frame } from '../run/frame.ts';
import type { Variable } from '../run/variables.ts';
import { indexIn } from '../search.ts';
import type { Instruction, TemplateItem } from '../syntax/tree.ts';
import type { Link, Operation } from './code.ts';
import { compileExpression, compileResult, type Evaluator } from './expressions.ts';

type Parse = Extract<Instruction, { kind: 'parse' }>;
type Targets = (Variable | undefined)[];

/** The variables before a pattern, and that pattern. The last section has none. */
interface Section {
  readonly targets: Targets;
  readonly kind: Exclude<TemplateItem['kind'], 'target'> | undefined;
  readonly pattern: Evaluator | undefined;
}

const version = 'REXX-Opsframe 5.00 20 Dec 2026';
const longBytes = 10_000;

function assignWords(frame: Frame, targets: Targets, text: string, traced: boolean): void {
  let start = 0;
  for (let index = 0; index < targets.length; index++) {
    const isLast = index === targets.length - 1;
    if (!isLast) start = skipBlanks(text, start);
    const end = isLast ? text.length : skipWord(text, start);
    const word = text.slice(start, end);
    targets[index]?.set(frame, word);
    if (traced) frame.machine.tracer.showValue(frame, targets[index] ? '>>>' : '>.>', word);
    start = end + 1;
  }
}

function positionOf(frame: Frame, value: Value): number {
  const position = countOf(value, frame.precision);
  if (position !== undefined && position >= 0) return position;
  throw new RexxError(
    '26.4',
    `The position ${quoted(value)} in a template is not a whole number from 0. Give one.`,
  );
}

function compileTemplate(
  items: readonly TemplateItem[],
  traced: boolean,
): (frame: Frame, text: string) => void {
  const sections: Section[] = [];
  let targets: Targets = [];
  for (const item of items) {
    if (item.kind === 'target') targets.push(item.variable);
    else {
      sections.push({ targets, kind: item.kind, pattern: compileExpression(item.pattern, traced) });
      targets = [];
    }
  }
  sections.push({ targets, kind: undefined, pattern: undefined });

  return (frame, text) => {
    const { length } = text;
    if (length > longBytes) frame.machine.endBatch();
    // Where the last pattern matched, and where what follows it begins.
    let match = 0;
    let rest = 0;
    for (const { targets, kind, pattern } of sections) {
      let start = rest;
      let end = length;
      if (pattern && kind === 'text') {
        const wanted = textOf(pattern(frame));
        const found = wanted === '' ? -1 : indexIn(text, wanted, rest);
        match = end = found < 0 ? length : found;
        rest = found < 0 ? length : found + wanted.length;
      } else if (pattern) {
        const position = positionOf(frame, pattern(frame));
        if (kind !== '=') start = match;
        const place = kind === '=' ? position - 1 : kind === '+' ? match + position : match - position;
        match = rest = Math.min(Math.max(place, 0), length);
        if (match > start) end = match;
      }
      if (targets.length > 0) assignWords(frame, targets, text.slice(start, end), traced);
    }
  };
}

const ownSources: Partial<Record<Parse['source'], (frame: Frame) => string>> = {
  NUMERIC: ({ precision }) =>
    `${precision.digits} ${precision.fuzz} ${precision.engineering ? 'ENGINEERING' : 'SCIENTIFIC'}`,
  SOURCE: ({ root, program }) => `UNIX ${root.site.kind} ${program.name}`,
  VERSION: () => version,
};

export function compileParse(
  { source, value, translation, templates }: Parse,
  { traced, next }: Link,
): Operation {
  const parsers = templates.map((items) => compileTemplate(items, traced));
  const translate = translation && (translation === 'UPPER' ? upper : lower);
  // A number that goes whole to one variable stays a number.
  const wholes = templates.map(([item, next]) =>
    item?.kind === 'target' && !next && !traced ? item.variable : undefined,
  );
  const parse = (frame: Frame, values: readonly (Value | undefined)[]): number => {
    for (let index = 0; index < parsers.length; index++) {
      const value = values[index] ?? '';
      const whole = wholes[index];
      if (whole && (typeof value === 'number' || !translate)) whole.set(frame, value);
      else parsers[index]?.(frame, translate ? translate(textOf(value)) : textOf(value));
    }
    return next;
  };

  if (source === 'ARG') return (frame) => parse(frame, frame.arguments);
  const evaluate = value ? compileResult(value, traced && source === 'VALUE') : ownSources[source];
  if (evaluate) return (frame) => parse(frame, [evaluate(frame)]);

  const read = async (frame: Frame): Promise<number> => {
    const { streams } = frame.machine;
    return parse(frame, [
      source === 'LINEIN' ? await streams.input.lineIn(frame) : await streams.input.readLine(),
    ]);
  };
  return (frame) => {
    const line = source === 'PULL' ? frame.machine.stack.take() : undefined;
    return line === undefined ? read(frame) : parse(frame, [line]);
  };
}
