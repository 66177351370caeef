import { Refusal } from '../../../lib/platform/refusal.ts';
import { wrongValue } from '../queue/attributes.ts';

const operandPattern = /(?:[^\s,']|'(?:[^']|'')*')+|'/g;

function unquoted(value: string): string {
  return /^'.*'$/.test(value) ? value.slice(1, -1).replaceAll("''", "'") : value.toUpperCase();
}

/** A command's operands. A verb takes those it knows, and `finish` refuses the rest by name. */
export class Operands {
  private readonly positional: string[] = [];
  private readonly keywords = new Map<string, string>();

  /** Commas or blanks separate operands. Only quoted values keep their case. */
  constructor(text: string) {
    for (const [operand] of text.matchAll(operandPattern)) {
      if (operand === "'")
        throw new Refusal('INVALID_ARGUMENT', 'A quote is not closed. Add the closing quote.');

      const [, keyword, value = ''] = /^([A-Za-z]+)=(.*)$/.exec(operand) ?? [];
      if (keyword === undefined) {
        this.positional.push(unquoted(operand));
      } else if (this.keywords.has(keyword.toUpperCase())) {
        throw new Refusal('INVALID_ARGUMENT', `${keyword.toUpperCase()}= is given twice. Give it once.`);
      } else {
        this.keywords.set(keyword.toUpperCase(), unquoted(value));
      }
    }
  }

  /** Takes the next positional operand, if it has the given form. */
  next(form = /./): string | undefined {
    return this.positional[0] !== undefined && form.test(this.positional[0])
      ? this.positional.shift()
      : undefined;
  }

  keyword(name: string): string | undefined {
    const value = this.keywords.get(name);
    this.keywords.delete(name);
    return value;
  }

  numeric(name: string): number | undefined {
    const value = this.keyword(name);
    if (value === undefined) return undefined;
    if (!/^\d{1,15}$/.test(value)) throw wrongValue(`a number for ${name}=`, value, 'use digits');
    return Number(value);
  }

  finish(): void {
    const [keyword] = this.keywords.keys();
    const surplus = this.positional[0] ?? (keyword && `${keyword}=`);
    if (surplus !== undefined)
      throw wrongValue('an operand here', surplus, 'HELP and the verb shows its forms');
  }
}
