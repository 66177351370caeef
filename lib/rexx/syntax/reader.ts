/** A cursor over tokens that reads names and expressions. */
import { isConstant } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { comparisons } from '../numbers/comparison.ts';
import { numberOf, textOf } from '../numbers/decimal.ts';
import type { Symbols, Variable } from '../run/variables.ts';
import { type Token, tokensOf } from './tokens.ts';
import type { Clause, Expression } from './tree.ts';

/** Nested parentheses and blocks, and operators in a row, each take room on JavaScript's stack. */
const nestingMax = 1000;

const levels = ['| &&', '&', [...comparisons.keys()].join(' '), '||', '+ -', '* / % //', '**'];
const priorities = new Map(
  levels.flatMap((level, index) => level.split(' ').map((name) => [name, index] as const)),
);
priorities.set(' ', levels.indexOf('||'));

export function constant(text: string): Expression {
  const number = text.length < 100 ? numberOf(text) : undefined;
  return { kind: 'constant', value: number !== undefined && textOf(number) === text ? number : text };
}

export class Reader {
  private readonly source: string;
  private readonly tokens: Token[];
  private readonly symbols: Symbols;
  private index = 0;
  private depth = 0;

  constructor(source: string, symbols: Symbols) {
    this.source = source;
    this.tokens = tokensOf(source);
    this.symbols = symbols;
  }

  peek(ahead = 0): Token {
    const token = this.tokens[this.index + ahead] ?? this.tokens.at(-1);
    if (!token) throw new Error('the scanner gave no last token');
    return token;
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  get atClauseEnd(): boolean {
    return this.peek().kind === ';';
  }

  /** Passes the next token if it is of that kind. */
  skip(kind: Token['kind']): boolean {
    const found = this.peek().kind === kind;
    if (found) this.index++;
    return found;
  }

  /** Passes and gives the next token if it is one of these symbols. */
  keyword<Word extends string>(...words: readonly Word[]): Word | undefined {
    const { kind, text } = this.peek();
    const word = kind === 'symbol' ? words.find((each) => each === text) : undefined;
    if (word) this.index++;
    return word;
  }

  needKeyword<Word extends string>(after: string, code: string, words: readonly Word[]): Word {
    return this.keyword(...words) ?? this.expected(code, `one of ${words.join(', ')} after ${after}`);
  }

  fail(code: string, detail: string): never {
    throw new RexxError(code, detail, this.peek().line);
  }

  expected(code: string, what: string): never {
    const { kind, start, end } = this.peek();
    const found =
      kind === ';' || kind === 'end' ? 'the clause ends' : `${quoted(this.source.slice(start, end))} stands`;
    return this.fail(code, `Write ${what} where ${found}.`);
  }

  /** From `first` to the last token that was read. */
  clauseFrom(first: Token): Clause {
    return { line: first.line, text: this.source.slice(first.start, this.peek(-1).end) };
  }

  endClause(): void {
    const { kind } = this.peek();
    if (kind === ',' || kind === ')')
      this.fail(
        kind === ',' ? '37.1' : '37.2',
        `This "${kind}" belongs to no function call or "(". Remove it, or quote it.`,
      );
    if (!this.atClauseEnd) this.expected('21.1', 'nothing more');
  }

  nested<T>(read: () => T): T {
    const { depth } = this;
    this.deepen();
    const value = read();
    this.depth = depth;
    return value;
  }

  variable(): Variable {
    const { kind, text } = this.peek();
    if (kind !== 'symbol') this.expected('20.1', "a variable's name");
    if (isConstant(text))
      this.fail('31.1', `${quoted(text)} cannot be a variable. Start its name with a letter.`);
    return this.symbols.variable(this.next().text);
  }

  /** A symbol or a string, taken as it stands. */
  name(what: string): string {
    const { kind } = this.peek();
    return kind === 'symbol' || kind === 'string' ? this.next().text : this.expected('19.1', what);
  }

  /** It ends before any of `stops`. */
  expression(stops: readonly string[] = [], lowest = 0): Expression {
    return this.nested(() => {
      let left = this.term(stops);
      for (;;) {
        const operator = this.operator(stops);
        const priority = priorities.get(operator ?? '') ?? -1;
        if (operator === undefined || priority < lowest) return left;
        if (this.peek().kind === 'operator' && this.peek().text === operator) this.index++;
        this.deepen();
        left = { kind: 'binary', operator, left, right: this.expression(stops, priority + 1) };
      }
    });
  }

  optionalExpression(stops: readonly string[] = []): Expression | undefined {
    return this.atClauseEnd || this.isStop(stops) ? undefined : this.expression(stops);
  }

  /** Up to, and without, the token of kind `closer`. */
  arguments(closer: ')' | ';'): (Expression | undefined)[] {
    const list: (Expression | undefined)[] = [];
    do list.push([',', ';', closer].includes(this.peek().kind) ? undefined : this.expression());
    while (this.skip(','));
    return list.slice(0, list.findLastIndex((each) => each !== undefined) + 1);
  }

  close(): void {
    if (this.peek().kind === ',') this.endClause();
    if (!this.skip(')')) this.expected('36', '")"');
  }

  private deepen(): void {
    if (++this.depth > nestingMax)
      this.fail('11.1', `Blocks and operators are nested over ${nestingMax} deep. Split the clause.`);
  }

  private isStop(stops: readonly string[]): boolean {
    const { kind, text } = this.peek();
    return kind === 'symbol' && stops.includes(text);
  }

  /** Two terms side by side have an operator too. */
  private operator(stops: readonly string[]): string | undefined {
    const { kind, text, afterBlank } = this.peek();
    if (kind === 'operator' && text !== '\\') return text;
    const startsTerm =
      kind === 'operator' || kind === 'string' || kind === '(' || (kind === 'symbol' && !this.isStop(stops));
    if (!startsTerm) return undefined;
    return afterBlank ? ' ' : '||';
  }

  private term(stops: readonly string[]): Expression {
    const { kind, text } = this.peek();
    if (kind === 'operator' && ['+', '-', '\\'].includes(text)) {
      this.index++;
      return { kind: 'prefix', operator: text, operand: this.nested(() => this.term(stops)) };
    }
    if (this.skip('(')) {
      const inner = this.expression();
      this.close();
      return inner;
    }
    if (kind === ',' || kind === ')') this.endClause();
    if ((kind !== 'symbol' && kind !== 'string') || this.isStop(stops)) this.expected('35.1', 'a value');

    this.index++;
    if (!this.peek().afterBlank && this.skip('(')) {
      const list = this.arguments(')');
      this.close();
      return { kind: 'call', name: text, isQuoted: kind === 'string', arguments: list };
    }
    if (kind === 'string' || isConstant(text)) return constant(text);
    return { kind: 'variable', variable: this.symbols.variable(text) };
  }
}
