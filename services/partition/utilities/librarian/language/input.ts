// A librarian's input: cards that hold commands, and between them the data of members.
import { endMarkOf } from '../../../../../lib/jcl/reader/member-data.ts';
import { Refusal } from '../../../../../lib/platform/refusal.ts';
import type { Command, Instruction } from './commands.ts';

export function refuse(message: string): never {
  throw new Refusal('INVALID_ARGUMENT', message);
}

/** A full card may end in a sequence number. A longer line is no card, and counts whole. */
export function withoutSequence(card: string): string {
  const text = card.trimEnd();
  return (/^.{71} [A-Z0-9]{0,7}\d$/i.test(text) && text.length === 80 ? text.slice(0, 72) : text).trim();
}

export function linesAsBytes(lines: readonly string[]): Buffer {
  return Buffer.from(lines.map((line) => `${line}\n`).join(''));
}

export class Input {
  private readonly lines: Iterator<string>;

  constructor(lines: Iterable<string>) {
    this.lines = lines[Symbol.iterator]();
  }

  next(): string | undefined {
    const { done, value } = this.lines.next();
    return done ? undefined : value;
  }

  /** The lines before the card that ends a member. Without that card, all the input is used up. */
  until(isEnd: (line: string) => boolean, end: string): string[] {
    const lines: string[] = [];
    for (let line = this.next(); line !== undefined; line = this.next()) {
      if (isEnd(line)) return lines;
      lines.push(line);
    }
    return refuse(`The member's data does not end, so nothing is cataloged. Put ${end} after its last line.`);
  }

  /** Reads the data of a CATALOG or CATALP, before its operands are judged: data must never run as commands. */
  dataOf(statement: string): string[] {
    const mark = endMarkOf(statement);
    return this.until((line) => line.startsWith(mark), mark);
  }

  skipDataOf(statement: string): void {
    const mark = endMarkOf(statement);
    this.skipThrough((line) => line.startsWith(mark));
  }

  skipThrough(isEnd: (line: string) => boolean): void {
    for (let line = this.next(); line !== undefined && !isEnd(line); ) line = this.next();
  }

  skipRest(): void {
    while (this.next() !== undefined);
  }
}

export function checkEndMark(mark: string | undefined): void {
  if (mark === undefined || (mark.length === 2 && !['/*', '/&', '//'].includes(mark))) return;
  refuse(`${mark} cannot end a member. Use two characters other than /*, /& and //.`);
}

/** A refusal while reading becomes the instruction's problem. */
export function instruction(cards: string[], verb: string, read: () => Command[]): Instruction {
  try {
    return { cards, verb, commands: read() };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { cards, verb, commands: [], problem: error.message };
  }
}
