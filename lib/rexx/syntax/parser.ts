/** Reads a program: its clauses, and the blocks that IF, SELECT and DO make of them. */
import { RexxError } from '../errors.ts';
import type { Symbols } from '../run/variables.ts';
import { instructions } from './instructions.ts';
import { constant, Reader } from './reader.ts';
import type { Token } from './tokens.ts';
import type { Choice, Clause, Instruction, Repetition, Statement } from './tree.ts';

const compoundOperators = ['+', '-', '*', '%', '//', '**', '||', '&', '|', '&&'];
const loopKeywords = ['TO', 'BY', 'FOR', 'WHILE', 'UNTIL'];

const strays: Readonly<Record<string, [code: string, detail: string]>> = {
  THEN: ['8.1', 'THEN has no IF or WHEN before it. Remove it.'],
  ELSE: ['8.2', 'ELSE has no THEN before it. Put several instructions after a THEN between DO and END.'],
  WHEN: ['9.1', 'WHEN is not directly inside a SELECT. Look for a missing END.'],
  OTHERWISE: ['9.2', 'OTHERWISE is not directly inside a SELECT. Look for a missing END.'],
  END: ['10.1', 'END has no DO or SELECT to close. Remove it, or add the DO.'],
};

class Parser {
  private readonly reader: Reader;

  constructor(reader: Reader) {
    this.reader = reader;
  }

  program(): Statement[] {
    const statements: Statement[] = [];
    while (this.startClause(statements) !== undefined) statements.push(this.statement());
    return statements;
  }

  /** Passes empty clauses, and adds any labels to `into`. Gives the clause's keyword or '', and undefined at the end. */
  private startClause(into: Statement[]): string | undefined {
    const { reader } = this;
    for (;;) {
      while (reader.skip(';'));
      const first = reader.peek();
      if (first.kind === 'end') return undefined;
      const isLabel = (first.kind === 'symbol' || first.kind === 'string') && reader.peek(1).kind === ':';
      if (!isLabel) return first.kind === 'symbol' && this.assigning() === undefined ? first.text : '';
      reader.next();
      reader.next();
      into.push({ kind: 'label', name: first.text, clause: reader.clauseFrom(first) });
    }
  }

  /** If the clause is an assignment: its operator, which for a plain one is empty. */
  private assigning(): string | undefined {
    const [second, third] = [this.reader.peek(1), this.reader.peek(2)];
    if (this.reader.peek().kind !== 'symbol' || second.kind !== 'operator') return undefined;
    if (second.text === '=' || second.text === '/=') return second.text.slice(0, -1);
    return third.kind === 'operator' && third.text === '=' && compoundOperators.includes(second.text)
      ? second.text
      : undefined;
  }

  private statement(): Statement {
    const { reader } = this;
    const first = reader.peek();
    const operator = this.assigning();
    const keyword = first.kind === 'symbol' && operator === undefined ? first.text : '';
    const stray = strays[keyword];
    if (stray) reader.fail(...stray);
    if (keyword === 'IF') return reader.nested(() => this.conditional());
    if (keyword === 'SELECT') return reader.nested(() => this.selection());
    if (keyword === 'DO') return reader.nested(() => this.group());

    const read = instructions[keyword];
    if (read) reader.next();
    const instruction: Instruction =
      read?.(reader) ??
      (operator === undefined ? { kind: 'command', value: reader.expression() } : this.assignment(operator));
    return { ...instruction, clause: this.endClause(first) };
  }

  private endClause(first: Token): Clause {
    this.reader.endClause();
    return this.reader.clauseFrom(first);
  }

  private assignment(operator: string): Instruction {
    const { reader } = this;
    const variable = reader.variable();
    if (!reader.next().text.endsWith('=')) reader.next();
    if (operator === '')
      return { kind: 'assign', variable, value: reader.optionalExpression() ?? constant('') };
    return {
      kind: 'assign',
      variable,
      value: { kind: 'binary', operator, left: { kind: 'variable', variable }, right: reader.expression() },
    };
  }

  /** The one instruction after THEN or ELSE, with its labels. */
  private branch(): Statement[] {
    const { line, text } = this.reader.next();
    const body: Statement[] = [];
    if (this.startClause(body) === undefined)
      throw new RexxError('14.3', `${text} has no instruction. Add one, or NOP.`, line);
    body.push(this.statement());
    return body;
  }

  private choice(): Choice {
    const { reader } = this;
    const first = reader.next();
    const condition = reader.expression(['THEN']);
    const clause = reader.peek().text === 'THEN' ? reader.clauseFrom(first) : this.endClause(first);
    const labels: Statement[] = [];
    if (this.startClause(labels) !== 'THEN')
      reader.expected(first.text === 'IF' ? '18.1' : '18.2', `the THEN of line ${first.line}`);
    return { clause, condition, body: [...labels, ...this.branch()] };
  }

  private conditional(): Statement {
    const { reader } = this;
    const choice = this.choice();
    while (reader.skip(';'));
    const { kind, text } = reader.peek();
    const hasElse =
      kind === 'symbol' && text === 'ELSE' && this.assigning() === undefined && reader.peek(1).kind !== ':';
    return { kind: 'if', clause: choice.clause, choice, otherwise: hasElse ? this.branch() : [] };
  }

  private untilEnd(opener: Token): Statement[] {
    const body: Statement[] = [];
    for (;;) {
      const keyword = this.startClause(body);
      if (keyword === 'END') return body;
      if (keyword === undefined)
        throw new RexxError(
          opener.text === 'DO' ? '14.1' : '14.2',
          `This ${opener.text} has no END. Add one.`,
          opener.line,
        );
      body.push(this.statement());
    }
  }

  private end(opener: Token, control: string | undefined): Clause {
    const { reader } = this;
    const first = reader.next();
    if (reader.peek().kind === 'symbol' && !reader.keyword(control ?? ''))
      reader.fail(
        control ? '10.2' : '10.3',
        `This END closes the ${opener.text} of line ${opener.line}. Write END${control ? ` ${control}` : ' alone'}, or look for a missing END.`,
      );
    return this.endClause(first);
  }

  private selection(): Statement {
    const { reader } = this;
    const first = reader.next();
    const clause = this.endClause(first);
    const choices: Choice[] = [];
    while (this.startClause([]) === 'WHEN') choices.push(this.choice());

    const keyword = this.startClause([]);
    if (keyword !== undefined && (choices.length === 0 || (keyword !== 'OTHERWISE' && keyword !== 'END')))
      reader.expected(
        choices.length === 0 ? '7.1' : '7.2',
        choices.length === 0 ? 'WHEN' : 'WHEN, OTHERWISE or END',
      );
    const hasOtherwise = reader.keyword('OTHERWISE');
    const rest = this.untilEnd(first);
    return {
      kind: 'select',
      clause,
      choices,
      otherwise: hasOtherwise && rest,
      end: this.end(first, undefined),
    };
  }

  private repetition(): Repetition {
    const { reader } = this;
    const repetition: Repetition = { limits: [] };
    const isWord = (ahead: number, ...words: string[]): boolean =>
      reader.peek(ahead).kind === 'symbol' && words.includes(reader.peek(ahead).text);

    if (this.assigning() === '') {
      const { text: name } = reader.peek();
      const variable = reader.variable();
      reader.next();
      repetition.control = { name, variable, start: reader.expression(loopKeywords) };
      for (
        let keyword = reader.keyword('TO', 'BY', 'FOR');
        keyword;
        keyword = reader.keyword('TO', 'BY', 'FOR')
      ) {
        if (repetition.limits.some((limit) => limit.keyword === keyword))
          reader.fail('27.1', `The loop has ${keyword} twice. Remove one.`);
        repetition.limits.push({ keyword, value: reader.expression(loopKeywords) });
      }
    } else if (reader.keyword('FOREVER')) {
      if (!reader.atClauseEnd && !isWord(0, 'WHILE', 'UNTIL'))
        reader.expected('25.16', 'WHILE, UNTIL or nothing');
    } else if (!isWord(0, 'WHILE', 'UNTIL'))
      repetition.limits.push({ keyword: 'FOR', value: reader.expression(loopKeywords) });

    const test = reader.keyword('WHILE', 'UNTIL');
    if (test) repetition[test === 'WHILE' ? 'while' : 'until'] = reader.expression(['WHILE', 'UNTIL']);
    if (isWord(0, ...loopKeywords))
      reader.fail(
        '27.1',
        `${reader.peek().text} cannot stand here. Write DO name=start TO BY FOR, and then WHILE or UNTIL.`,
      );
    return repetition;
  }

  private group(): Statement {
    const first = this.reader.next();
    const repetition = this.reader.atClauseEnd ? undefined : this.repetition();
    const clause = this.endClause(first);
    const body = this.untilEnd(first);
    return { kind: 'do', clause, repetition, body, end: this.end(first, repetition?.control?.name) };
  }
}

export function parse(source: string, symbols: Symbols): Statement[] {
  return new Parser(new Reader(source, symbols)).program();
}
