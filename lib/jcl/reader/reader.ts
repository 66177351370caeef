// Reads a deck one statement at a time. `check`, POWER and the partitions all read through this.
import { type Card, cardAfter, firstCard, unnumbered } from '../cards.ts';
import { Problems } from '../problems.ts';
import type { InStreamData, Statement, StatementOf } from '../statement.ts';
import { type DataUse, findDataEnd, formatOf, jeclTest, roleOf } from './in-stream.ts';
import { isLibrarian, MemberFinder } from './member-data.ts';
import { faultOf, passOn, readOneStatement } from './one-statement.ts';
import { readOverwrites } from './overwrites.ts';

/** VM's card reader takes the receiving machine's name from a first card like this. */
const vmRoutingCard = /^(USERID|ID)\s/i;

/** A statement with all that belongs to it. */
export interface Group {
  statement: Statement;
  /** JECL may stand anywhere. Among a step's data it takes effect before the step. */
  jecl: Statement[];
  /** Data may follow it. */
  takesData: boolean;
  lastCard: Card;
}

/** The statements of `deck` in order. Blank cards are left out, and data stays in `deck` as a range. */
export function* readStatements(deck: string, problems = new Problems()): Generator<Statement, void> {
  const reader = new Reader(deck, problems);
  let group = reader.groupFrom(firstCard(deck));
  while (group && !problems.full) {
    yield* group.jecl;
    yield group.statement;
    group = reader.groupFrom(cardAfter(deck, group.lastCard));
  }
}

export class Reader {
  private readonly deck: string;
  private readonly problems: Problems;
  private readonly finder: MemberFinder;
  private previous: Statement | undefined;

  constructor(deck: string, problems: Problems, previous?: Statement) {
    this.deck = deck;
    this.problems = problems;
    this.finder = new MemberFinder(deck);
    this.previous = previous;
  }

  /** The first statement at or after `from`. */
  groupFrom(from: Card | undefined): Group | undefined {
    const { deck } = this;
    let card = from;
    while (card && this.isIgnored(card)) card = cardAfter(deck, card);
    if (card === undefined) return undefined;

    const { statement, lastCard, takesData } = readOneStatement(deck, card, this.problems, this.previous);
    const group: Group = { statement, lastCard, takesData, jecl: [] };
    if (statement.kind === 'exec-proc') this.completeCall(statement, group, card);
    else if (group.takesData) statement.data = this.takeData(group, card);

    group.statement.end = group.lastCard.end;
    this.previous = group.statement;
    return group;
  }

  /** The data after the group's last card, which it extends. */
  takeData(group: Group, first: Card): InStreamData | undefined {
    const { deck, problems } = this;
    const { statement, lastCard: before } = group;
    const program = statement.kind === 'exec' ? statement.program : '';
    const use: DataUse = {
      isScript: program.toUpperCase() === 'SHELL',
      isExec: program.toUpperCase() === 'REXXBAT',
      isDitto: program.toUpperCase() === 'DITTO',
    };
    if (isLibrarian(program)) use.members = { finder: this.finder, found: [] };

    const last = findDataEnd(deck, before, use, problems);
    if (last.end === before.end) return undefined;

    const members = use.members?.found;
    const isPowers = jeclTest(members);
    const jeclCount = group.jecl.length;
    for (let card = cardAfter(deck, before); card && card.start < last.end; card = cardAfter(deck, card)) {
      if (!isPowers(card)) continue;
      const reading = readOneStatement(deck, card, problems);
      group.jecl.push(reading.statement);
      card = reading.lastCard;
    }

    group.lastCard = last;
    const holdsJecl = group.jecl.length > jeclCount;
    return { start: before.end, end: last.end, holdsJecl, members, format: formatOf(first.text) };
  }

  private isIgnored(card: Card): boolean {
    const text = unnumbered(card.text);
    return text === '' || (this.previous === undefined && vmRoutingCard.test(text));
  }

  /** A call's overwrites follow it, and then any data for the procedure's steps. */
  private completeCall(call: StatementOf<'exec-proc'>, group: Group, first: Card): void {
    const { deck } = this;
    if (call.overwrites) {
      const found = new Problems();
      group.lastCard = readOverwrites(deck, group.lastCard, call.overwrites, found);
      const error = passOn(found, this.problems, false);
      if (error)
        group.statement = { ...call, kind: 'invalid', template: undefined, fault: faultOf(error, first) };
    }

    for (let next = cardAfter(deck, group.lastCard); next && roleOf(next.text) === 'data'; ) {
      // A misspelt statement is likelier than data that starts with a slash.
      const data = next.text.startsWith('/') ? undefined : this.takeData(group, first);
      if (data === undefined) break;
      call.inputs ??= [];
      call.inputs.push(data);

      const delimiter = cardAfter(deck, group.lastCard);
      if (!delimiter?.text.startsWith('/*')) break;
      group.lastCard = delimiter;
      next = cardAfter(deck, delimiter);
    }
  }
}
