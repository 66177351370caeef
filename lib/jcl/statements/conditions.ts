// Conditional job control: IF, ON, GOTO and labels.
import { comparatorOf } from '../comparators.ts';
import { type OperandField, placeIn } from '../operands/field.ts';
import { verb, word } from '../operands/list.ts';
import { excerpt, type Problems } from '../problems.ts';
import type { Condition, Meaning, Test } from '../statement.ts';
import type { Verb } from '../verb.ts';
import { symbolName, valueLengthMax } from './parameters.ts';

const returnCodeMax = 4095;
const testsMax = 16;
const label = word('a label of 1 to 8 letters or digits, or $EOJ', /^[A-Z0-9$#@]{1,8}$/);

const connectors: Record<string, Condition['connector']> = {
  AND: 'AND',
  '&': 'AND',
  OR: 'OR',
  '|': 'OR',
  '!': 'OR',
  '¦': 'OR',
};

class Words {
  /** In upper case. Empty at the end. */
  word = '';
  written = '';

  private readonly pattern = /'(?:[^']|'')*'|[<>=]+|[¬^!]=|[^\s<>=¬^!]+|\S/g;
  private readonly field: OperandField;
  private readonly problems: Problems;
  private offset = 0;

  constructor(field: OperandField, problems: Problems) {
    this.field = field;
    this.problems = problems;
    this.advance();
  }

  advance(): void {
    const match = this.pattern.exec(this.field.text);
    this.offset = match?.index ?? this.field.text.length;
    this.pattern.lastIndex = this.offset + (match?.[0].length ?? 0);
    this.written = match?.[0] ?? '';
    this.word = this.written.toUpperCase();
  }

  refuse(expects: string): undefined {
    const cause =
      this.word === '' ? 'the statement ends too soon' : `"${excerpt(this.written)}" does not belong here`;
    this.problems.error(placeIn(this.field, this.offset), `${cause}; write ${expects}`);
    return undefined;
  }
}

function readComparison(words: Words): Test | undefined {
  const subject = words.word;
  words.advance();
  const comparator = comparatorOf(words.word);
  if (comparator === undefined) return words.refuse('one of = ¬= > < >= <= or EQ NE GT LT GE LE');

  words.advance();
  const quoted = /^'.*'$/s.test(words.written);
  const value = quoted ? words.written.slice(1, -1).replaceAll("''", "'") : words.written;
  if (subject === '$RC' || subject === '$MRC') {
    if (!/^\d+$/.test(value) || Number(value) > returnCodeMax)
      return words.refuse(`a number from 0 to ${returnCodeMax}`);
  } else if (value.length > valueLengthMax || (!quoted && /^$|^[<>=']|^THEN$/.test(words.word))) {
    return words.refuse(
      `a value of up to ${valueLengthMax} characters, in quotes if it is empty or has blanks`,
    );
  }
  words.advance();
  return { kind: 'compare', subject, comparator, value, quoted };
}

function readIfTest(words: Words): Test | undefined {
  if (symbolName.test(words.word) && !/^\$(ABEND|CANCEL)$/.test(words.word)) return readComparison(words);
  return words.refuse("$RC, $MRC, or a symbol's name without its &");
}

function readOnTest(words: Words): Test | undefined {
  const { word: subject } = words;
  if (subject === '$RC' || subject === '$MRC') return readComparison(words);
  if (subject !== '$ABEND' && subject !== '$CANCEL') return words.refuse('$RC, $ABEND or $CANCEL');
  words.advance();
  return { kind: subject === '$ABEND' ? 'abend' : 'cancel' };
}

function readCondition(words: Words, readTest: (words: Words) => Test | undefined): Condition | undefined {
  const tests: Test[] = [];
  let connector: Condition['connector'] | undefined;

  for (;;) {
    const test = readTest(words);
    if (test === undefined) return undefined;
    tests.push(test);

    const next = connectors[words.word];
    if (next === undefined) return { tests, connector: connector ?? 'AND' };
    if (next !== (connector ?? next) || tests.length === testsMax) {
      return words.refuse(`up to ${testsMax} comparisons, joined all by AND or all by OR`);
    }
    connector = next;
    words.advance();
  }
}

function readIf(words: Words): Meaning | undefined {
  const condition = readCondition(words, readIfTest);
  return condition && (words.word === 'THEN' ? { kind: 'if', condition } : words.refuse('THEN'));
}

function readOn(words: Words): Meaning | undefined {
  const condition = readCondition(words, readOnTest);
  if (condition === undefined) return undefined;

  const mayContinue = condition.tests.every((test) => test.kind === 'compare');
  if (mayContinue && words.word.length >= 4 && 'CONTINUE'.startsWith(words.word))
    return { kind: 'on', condition };
  if (words.word !== 'GOTO') return words.refuse(mayContinue ? 'GOTO label or CONTINUE' : 'GOTO label');

  words.advance();
  const name = label.read(words.word);
  return name === undefined ? words.refuse(label.expects) : { kind: 'on', condition, label: name };
}

function spaced(help: string, read: (words: Words) => Meaning | undefined): Verb {
  return {
    help,
    spaced: true,
    read: (field, problems) => read(new Words(field, problems)) ?? { kind: 'invalid' },
  };
}

/** `/. name`, with any text after it. */
export function readLabel(text: string, line: number, problems: Problems): Meaning {
  const written = text.split(/\s+/, 2)[1] ?? '';
  const name = label.read(written);
  if (name !== undefined) return { kind: 'label', name };

  problems.error({ line, column: 4 }, `"${excerpt(written)}" is not a label; write 1 to 8 letters or digits`);
  return { kind: 'invalid' };
}

export const conditionVerbs: Record<string, Verb> = {
  IF: spaced('Skips the next statement unless a condition holds', readIf),
  ON: spaced('Says what to do when a later step ends in a certain way', readOn),
  GOTO: verb('Skips ahead to a label', 'GOTO label', (operands) => {
    const name = operands.need(0, label);
    return name === undefined ? undefined : { kind: 'goto', label: name };
  }),
};
