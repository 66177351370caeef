// The operands of a command, taken from left to right.
import type { Parameters } from './dialog.ts';
import { AtoFault } from './return-codes.ts';

const waitSecondsMax = 3600;

export class Operands {
  private rest: string;
  private readonly form: string;

  constructor(text: string, form: string) {
    this.rest = text;
    this.form = form;
  }

  optionalWord(): string | undefined {
    const [taken = '', word] = /^\s*(\S+)/.exec(this.rest) ?? [];
    this.rest = this.rest.slice(taken.length);
    return word?.toUpperCase();
  }

  word(what: string, pattern = /^\S{1,32}$/): string {
    const word = this.optionalWord();
    if (word === undefined) throw this.fault(`The ${what} is missing`);
    if (!pattern.test(word)) throw this.fault(`The ${what} is not valid`);
    return word;
  }

  get isAtEnd(): boolean {
    return this.rest.trim() === '';
  }

  number(what: string): number {
    return Number(this.word(what, /^\d{1,9}$/));
  }

  variable(): string {
    return this.word('variable', /^[A-Z_!?@#$][\w!?@#$.]{0,200}$/);
  }

  session(): string {
    return this.word('session', /^[A-Z0-9]{1,8}$/);
  }

  milliseconds(word = this.word('number of seconds')): number {
    if (/^\d*\.?\d+$/.test(word) && Number(word) <= waitSecondsMax) return Math.ceil(Number(word) * 1000);
    throw this.fault(`Seconds are a number up to ${waitSecondsMax}`);
  }

  /** All that follows the next blank, as it stands. */
  text(): string {
    return this.rest.slice(1);
  }

  parameters(): Partial<Parameters> {
    const changes: Partial<Parameters> = {};
    for (const word of this.rest.toUpperCase().match(/[^\s,]+/g) ?? []) {
      const [, name, value = ''] = /^(\w+)=(.*)$/.exec(word) ?? [];
      if (name === 'MODEL' && /^[2-5]$/.test(value)) changes.model = Number(value);
      else if (name === 'LOG' && /^(ON|OFF)$/.test(value)) changes.logs = value === 'ON';
      else if (name === 'TIMEOUT' && Number(value) > 0) changes.timeoutMs = this.milliseconds(value);
      else throw this.fault(`${word.slice(0, 32)} is not valid`);
    }
    return changes;
  }

  end(): void {
    if (!this.isAtEnd) throw this.fault('There are too many operands');
  }

  private fault(cause: string): AtoFault {
    return new AtoFault('badOperand', `${cause}. The form is ${this.form}`);
  }
}
