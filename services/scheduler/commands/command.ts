import { type Option, readOptions, ScheduleError, Words } from '../../../lib/calendar/index.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { type OwnerOptions, ownerOptions } from '../../../lib/request/options.ts';
import type { Order } from '../requests/orders.ts';
import type { FutureRun } from '../requests/queries.ts';
import type { RunRecord } from '../requests/records.ts';
import type { View } from '../requests/views.ts';
import type { Scheduler } from '../scheduler.ts';

/** Where a command came from. */
export interface Terminal {
  readonly principal: Principal;
  readonly token: string;
  readonly requestId: string;
  /** It can write the user's files, which the console cannot. */
  readonly hasFiles: boolean;
  /** It is an exec's. */
  readonly hasStack?: boolean | undefined;
  readonly deck?: Uint8Array | undefined;
  readonly password?: string;
}

export interface Answer {
  readonly lines: string[];
  readonly file?: { name: string; lines: string[] } | undefined;
  readonly stack?: { order: 'FIFO' | 'LIFO'; lines: string[] } | undefined;
  readonly views?: View[];
  readonly futureRuns?: FutureRun[];
  readonly runs?: RunRecord[];
}

/** One entry of the command table. The capitals of `spelling` are its least abbreviation. */
export interface Verb {
  readonly spelling: string;
  readonly syntax: string;
  readonly summary: string;
  readonly readOnly?: true;
  readonly takesDeck?: true;
  run(command: Command): Promise<Answer>;
}

/** Where the options start: at the last `(` that starts a word outside quotes. A host command may hold others. */
function optionsIndex(text: string): number | undefined {
  const tokens = [...text.matchAll(/(?<=^|\s)\(|(?<![\w])(?:'[^']*'|"(?:[^"\\]|\\.)*")/g)];
  return tokens.findLast(([token]) => token === '(')?.index;
}

/** A command after its verb: operands, and then options after a parenthesis. */
export class Command {
  readonly scheduler: Scheduler;
  readonly terminal: Terminal;
  readonly optionText: string;
  private operands: string;

  constructor(scheduler: Scheduler, terminal: Terminal, text: string) {
    const split = optionsIndex(text) ?? text.length;
    this.scheduler = scheduler;
    this.terminal = terminal;
    this.operands = text.slice(0, split).trim();
    this.optionText = text.slice(split);
  }

  /** Takes the next operand, if there is one of this form. */
  optional(form = /./): string | undefined {
    const [whole = '', word = ''] = /^(\S+)\s*/.exec(this.operands) ?? [];
    if (!form.test(word)) return undefined;
    this.operands = this.operands.slice(whole.length);
    return word;
  }

  required(expected: string): string {
    const word = this.optional();
    if (word === undefined) throw new ScheduleError(`the command ends too soon: give ${expected}`);
    return word;
  }

  /** Takes all the operands that are left, as they were written. */
  rest(): string {
    const { operands } = this;
    this.operands = '';
    return operands;
  }

  /** Reads the options. Operands that are left count as options, so the parenthesis may be left out. */
  options<T extends object>(table: Option<T>[], into: T): T {
    readOptions(new Words(this.rest()), table, into);
    return readOptions(new Words(this.optionText), table, into);
  }

  order({ user, password }: OwnerOptions): Order {
    const { principal, requestId } = this.terminal;
    return { principal, requestId, user, password: this.terminal.password || password };
  }

  /** For a command whose only options are USER and PASSWORD. */
  plainOrder(): Order {
    return this.order(this.options<OwnerOptions>(ownerOptions(1), {}));
  }

  finish(): void {
    const surplus = `${this.rest()} ${this.optionText}`.trim().split(/\s/)[0];
    if (surplus)
      throw new ScheduleError(
        `"${surplus.slice(0, 40)}" is not allowed here: the command takes nothing more`,
      );
  }
}
