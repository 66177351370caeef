// The cards of a deck or a procedure, read in order. An SLI member takes the place of its card as text,
// since it may hold statements, a step's data, or the end of one and the start of the other.
import { type Card, cardAfter, cardAt, firstCard, isJecl, operationOf } from '../cards.ts';
import { Problems } from '../problems.ts';
import { readOneStatement } from '../reader/one-statement.ts';
import { type Group, Reader } from '../reader/reader.ts';
import type { InStreamData, Statement, StatementOf } from '../statement.ts';

/** A stretch of the text that came from one place. */
interface Span {
  start: number;
  /** Empty for the submitted deck. */
  origin: string;
  /** The line of the origin on which it starts. */
  line: number;
  /** How many SLI statements led here. */
  depth: number;
}

export type Inclusion = StatementOf<'power-sli' | 'power-data'>;

function isInclusion(statement: Statement): statement is Inclusion {
  return (statement.kind === 'power-sli' || statement.kind === 'power-data') && !statement.fault;
}

/** Wrong statements show through their faults, so a run has no use for the list. */
const unheeded = new Problems();

export class Source {
  text: string;
  /** The data of `* $$ DATA` statements in the deck that no member has asked for yet. */
  readonly supplied: { name: string; cards: string }[] = [];

  private spans: Span[];
  private reader: Reader;
  private cursor: Card | undefined;
  private previous: Statement | undefined;
  private ready: Statement[] = [];

  constructor(text: string, origin: string, line: number) {
    this.text = text;
    this.spans = [{ start: 0, origin, line, depth: 0 }];
    this.reader = new Reader(text, unheeded);
    this.cursor = firstCard(text);
  }

  /** An inclusion comes again and again, until `replace` has dealt with it. */
  next(): Statement | undefined {
    if (this.ready.length > 0) return this.ready.pop();

    const group = this.reader.groupFrom(this.cursor);
    if (group === undefined) return undefined;

    const statements = [...group.jecl, group.statement];
    const inclusion =
      statements.find(isInclusion) ?? (group.takesData ? this.inclusionAfter(group) : undefined);
    if (inclusion) return inclusion;

    this.cursor = cardAfter(this.text, group.lastCard);
    this.previous = group.statement;
    this.ready = statements.reverse();
    return this.ready.pop();
  }

  /** The cards ahead, as the data of a step that an operator typed in place of a wrong card. */
  takeData(statement: Statement): InStreamData | undefined {
    const { cursor } = this;
    if (cursor === undefined) return undefined;

    const lastCard = { text: '', line: cursor.line - 1, start: cursor.start, end: cursor.start };
    const group: Group = { statement, jecl: [], takesData: true, lastCard };
    const data = this.reader.takeData(group, lastCard);
    this.cursor = cardAfter(this.text, group.lastCard);
    this.ready = group.jecl.reverse();
    return data;
  }

  get atDelimiter(): boolean {
    return this.cursor?.text.startsWith('/*') ?? false;
  }

  depthAt(offset: number): number {
    return this.spanAt(offset).depth;
  }

  /** `line 12`, or `line 3 of procedure PAY`. */
  placeOf({ start }: Statement): string {
    const { origin, line } = this.spanFrom(start);
    return origin === '' ? `line ${line}` : `line ${line} of ${origin}`;
  }

  /** Puts `cards` in the place of an inclusion. */
  replace(inclusion: Inclusion, cards: string, origin: string): void {
    const { start } = inclusion;
    const depth = this.depthAt(start);
    const end =
      inclusion.kind === 'power-sli' && depth === 0 ? this.takeSupplied(inclusion.end) : inclusion.end;
    this.splice(start, end, cards, origin, depth + 1);
    this.cursor = this.cursor && cardAt(this.text, this.cursor.start, this.cursor.line);
  }

  /** Puts `cards` before the next statement. */
  insert(cards: string, origin: string): void {
    if (!this.text.endsWith('\n')) this.text += '\n';
    const { start = this.text.length, line = 1 } = this.cursor ?? {};
    this.splice(start, start, cards, origin, this.depthAt(start));
    this.cursor = cardAt(this.text, start, line);
  }

  private splice(start: number, end: number, cards: string, origin: string, depth: number): void {
    const inserted = cards === '' || cards.endsWith('\n') ? cards : `${cards}\n`;
    const shift = inserted.length - (end - start);

    const later = [this.spanFrom(end), ...this.spans.filter((span) => span.start > end)];
    this.spans = [
      ...this.spans.filter((span) => span.start < start),
      { start, origin, line: 1, depth },
      ...later.map((span) => ({ ...span, start: span.start + shift })),
    ];
    this.text = this.text.slice(0, start) + inserted + this.text.slice(end);
    this.reader = new Reader(this.text, unheeded, this.previous);
  }

  /** A step's data may go on in a member, so the step cannot run before that is read. */
  private inclusionAfter({ lastCard }: Group): Inclusion | undefined {
    const { text } = this;
    for (let card = cardAfter(text, lastCard); card; card = cardAfter(text, card)) {
      if (card.text.trim() === '') continue;
      if (!isJecl(card.text) || /^(JOB|EOJ)$/.test(operationOf(card.text).verb)) break;

      const { statement } = readOneStatement(text, card, unheeded);
      if (isInclusion(statement)) return statement;
    }
    return undefined;
  }

  /** Sets aside the `* $$ DATA` blocks that start at `from`, and returns where they end. */
  private takeSupplied(from: number): number {
    const { text } = this;
    let card = cardAt(text, from, 1);

    while (card && isJecl(card.text)) {
      const { statement } = readOneStatement(text, card, unheeded);
      if (statement.kind !== 'power-data' || statement.fault) break;

      do card = cardAfter(text, card);
      while (card && !/^\/\*(\s|$|\$SLI)|^\/&|^\*\s+\$\$\s*(DATA|EOJ)\b/i.test(card.text));

      const delimiter = card?.text.startsWith('/*') ? card : undefined;
      const end = delimiter && !/^\/\*\$SLI/i.test(delimiter.text) ? delimiter.end : card?.start;
      this.supplied.push({ name: statement.name, cards: text.slice(statement.end, end) });
      if (delimiter) card = cardAfter(text, delimiter);
    }
    return card?.start ?? text.length;
  }

  private spanAt(offset: number): Span {
    return this.spans.findLast((span) => span.start <= offset) ?? { start: 0, origin: '', line: 1, depth: 0 };
  }

  /** The rest of the span in which `offset` lies. */
  private spanFrom(offset: number): Span {
    const span = this.spanAt(offset);
    let { line } = span;
    for (
      let at = this.text.indexOf('\n', span.start);
      at >= 0 && at < offset;
      at = this.text.indexOf('\n', at + 1)
    )
      line++;
    return { ...span, start: offset, line };
  }
}
