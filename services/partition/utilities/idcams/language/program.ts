/** Reads IDCAMS's cards into commands, and the IF, DO and SET around them. */
import { type Comparator, comparatorOf, verdicts } from '../../../../../lib/jcl/comparators.ts';
import { RecordError } from '../../../../../lib/records/format.ts';

const depthMax = 10;
const wordsMax = 2000;

type Code = 'LASTCC' | 'MAXCC';

export type Instruction =
  /** `data` are the cards after a command that reads SYSIPT. */
  | { kind: 'command'; line: number; text: string; words: string[]; data: string[] }
  | { kind: 'set'; code: Code; value: number }
  | {
      kind: 'if';
      code: Code;
      comparison: Comparator;
      value: number;
      whenTrue: Instruction[];
      whenFalse: Instruction[];
    };

interface Statement {
  line: number;
  /** In upper case, except what is quoted. Parentheses are words. */
  words: string[];
  data: string[];
}

export function holds(
  { code, comparison, value }: Extract<Instruction, { kind: 'if' }>,
  codes: Record<Code, number>,
): boolean {
  return verdicts[comparison](codes[code] - value);
}

function wordsOf(text: string, line: number): string[] {
  const words: string[] =
    text.match(/[Xx]?'(?:[^']|'')*'|[()]|[¬^!<>]?=|[<>]|[^\s,()'=<>¬^!]+|[^\s,]/g) ?? [];
  if (words.includes("'"))
    throw new RecordError(`line ${line}: a quotation is not closed: add its apostrophe`);
  if (words.length > wordsMax)
    throw new RecordError(`line ${line}: a command has at most ${wordsMax} words: split it`);
  return words.map((word) => (word.startsWith("'") ? word : word.toUpperCase()));
}

/** A card that ends with - goes on at the next, and one that ends with + in the middle of a word. */
function statementsOf(lines: Iterable<string>): Statement[] {
  const cards = [...lines];
  const statements: Statement[] = [];
  let [text, first, joined, inComment] = ['', 0, false, false];

  for (const [index, whole] of cards.entries()) {
    const card: string =
      (inComment ? '/*' : '') +
      (/^.{72}[A-Z]{0,4}\d{4,8}$/.test(whole) && whole.length === 80 ? whole.slice(0, 72) : whole);
    inComment = false;
    const bare = card
      .replace(/'[^']*'|\/\*.*?(\*\/|$)/g, (found, end) => {
        if (found.startsWith("'")) return found;
        inComment = end === '';
        return ' ';
      })
      .trim();
    if (bare === '' && (text === '' || card.trim() !== '' || index < cards.length - 1)) continue;

    if (text === '') first = index + 1;
    text += (joined ? '' : ' ') + bare.replace(/[-+]$/, '');
    joined = bare.endsWith('+');
    if (/[-+]$/.test(bare) || inComment) continue;

    const words = wordsOf(text, first);
    const readsCards = /\b(INFILE|IFILE) \( SYSIPT\b/.test(words.join(' '));
    if (words.length > 0)
      statements.push({ line: first, words, data: readsCards ? cards.slice(index + 1) : [] });
    text = '';
    if (readsCards) return statements;
  }
  if (inComment) throw new RecordError('a comment is not closed: end it with */');
  if (text.trim() !== '') statements.push({ line: first, words: wordsOf(text, first), data: [] });
  return statements;
}

function textOf(words: readonly string[]): string {
  return words.join(' ').replaceAll(' ( ', '(').replaceAll('( ', '(').replaceAll(' )', ')');
}

class Reader {
  /** The next is the last. */
  private readonly rest: Statement[];

  constructor(statements: Statement[]) {
    this.rest = statements.reverse();
  }

  /** Up to the END of the DO on `opened`, or without one to the last card. */
  block(depth: number, opened?: number): Instruction[] {
    const instructions: Instruction[] = [];
    for (let next = this.rest.pop(); next; next = this.rest.pop()) {
      if (next.words[0] === 'END' && opened !== undefined) return instructions;
      instructions.push(...this.clause(next, depth));
    }
    if (opened !== undefined) throw new RecordError(`line ${opened}: DO has no END: add one`);
    return instructions;
  }

  private clause(statement: Statement, depth: number): Instruction[] {
    const { line, words } = statement;
    const fault = (text: string): RecordError => new RecordError(`line ${line}: ${text}`);
    if (depth > depthMax) throw fault(`IF and DO nest at most ${depthMax} deep: use fewer`);

    const [verb, code, relation = '', value = '', then] = words;
    if (verb === undefined) return [];
    if (verb === 'DO' && words.length === 1) return this.block(depth + 1, line);
    if (['DO', 'END', 'THEN', 'ELSE'].includes(verb))
      throw fault(`${verb} is out of place: check the IF before it, and its continuation marks`);
    if (verb !== 'IF' && verb !== 'SET') return [{ kind: 'command', ...statement, text: textOf(words) }];

    const comparison = comparatorOf(relation);
    const form = verb === 'IF' ? 'IF LASTCC|MAXCC comparison number THEN ...' : 'SET LASTCC|MAXCC = number';
    const fits = verb === 'IF' ? then === 'THEN' : relation === '=' && then === undefined;
    if ((code !== 'LASTCC' && code !== 'MAXCC') || !comparison || !/^\d{1,10}$/.test(value) || !fits)
      throw fault(`${verb} cannot be read: write ${form}`);
    if (verb === 'SET') return [{ kind: 'set', code, value: Number(value) }];

    const split = words.indexOf('ELSE');
    if (split > 0) this.rest.push({ ...statement, words: words.slice(split) });
    const whenTrue = this.clause(
      { ...statement, words: words.slice(5, split > 0 ? split : undefined) },
      depth + 1,
    );
    const other = this.rest.at(-1)?.words[0] === 'ELSE' ? this.rest.pop() : undefined;
    const whenFalse = other ? this.clause({ ...other, words: other.words.slice(1) }, depth + 1) : [];
    return [{ kind: 'if', code, comparison, value: Number(value), whenTrue, whenFalse }];
  }
}

export function readProgram(lines: Iterable<string>): Instruction[] {
  return new Reader(statementsOf(lines)).block(0);
}
