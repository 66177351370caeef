import { Refusal } from '../../../lib/platform/refusal.ts';
import { wrongValue } from '../queue/attributes.ts';

// DATA= runs to the end of the line. A second comma in a row is an operand that was left out.
const operandPattern = /DATA=(?!').*|(?:[^\s,'(]|'(?:[^']|'')*'|\([^()]*\))+|['(]|(?<=,)(?=,)/gi;

interface Operand {
  /** With its relation, as in `CLASS=` or `CRDATE<`. Missing for a positional operand. */
  readonly keyword?: string;
  readonly value: string;
}

function unquoted(value: string): string {
  return /^'.*'$/.test(value) ? value.slice(1, -1).replaceAll("''", "'") : value.toUpperCase();
}

function operandOf(text: string): Operand {
  if (text === "'" || text === '(')
    throw new Refusal(
      'INVALID_ARGUMENT',
      `A ${text === '(' ? 'parenthesis' : 'quote'} is not closed. Close it.`,
    );
  const [, given, value = ''] = /^([A-Za-z][A-Za-z0-9]*(?:[<>]=?|[\^¬]?=))(.*)$/.exec(text) ?? [];
  if (given === undefined) return { value: unquoted(text) };
  const keyword = given.toUpperCase().replace('¬', '^');
  return { keyword, value: keyword === 'DATA=' && !value.startsWith("'") ? value : unquoted(value) };
}

/** A command's operands. A verb takes those it knows, and `finish` refuses the rest by name. */
export class Operands {
  private left: Operand[];

  /** Commas or blanks separate operands. Only quoted values keep their case. */
  constructor(text: string) {
    this.left = [...text.matchAll(operandPattern)].map(([operand]) => operandOf(operand));
    const keywords = this.left.flatMap(({ keyword }) => keyword ?? []);
    const twice = keywords.find((keyword, index) => keywords.indexOf(keyword) !== index);
    if (twice) throw new Refusal('INVALID_ARGUMENT', `${twice} is given twice. Give it once.`);
  }

  get hasNext(): boolean {
    return this.left.some(({ keyword }) => keyword === undefined);
  }

  /** Takes the next positional operand, if it has the given form. */
  next(form = /./): string | undefined {
    const first = this.left.find(({ keyword }) => keyword === undefined);
    return first && form.test(first.value) ? this.take((operand) => operand === first)[0]?.value : undefined;
  }

  /** Takes the next positional operand, which may have been left out between two commas. */
  place(): string | undefined {
    return this.next(/^/) || undefined;
  }

  keyword(name: string, relation = '='): string | undefined {
    return this.take(({ keyword }) => keyword === name + relation)[0]?.value;
  }

  /** Takes every `NAME=value` whose name has the given form. */
  keywordsLike(form: RegExp): [string, string][] {
    const taken = this.take(
      ({ keyword }) => keyword?.endsWith('=') === true && form.test(keyword.slice(0, -1)),
    );
    return taken.map(({ keyword = '', value }) => [keyword.slice(0, -1), value]);
  }

  /** Takes every operand that has the given form as a whole, in the order written. */
  inOrder(form: RegExp): string[] {
    const whole = ({ keyword = '', value }: Operand): string => keyword + value;
    return this.take((operand) => form.test(whole(operand))).map(whole);
  }

  numeric(name: string): number | undefined {
    const value = this.keyword(name);
    if (value === undefined) return undefined;
    if (!/^\d{1,15}$/.test(value)) throw wrongValue(`a number for ${name}=`, value, 'use digits');
    return Number(value);
  }

  finish(): void {
    const [surplus] = this.left;
    if (surplus)
      throw wrongValue(
        'an operand here',
        surplus.keyword ?? surplus.value,
        'HELP and the verb shows its forms',
      );
  }

  private take(wanted: (operand: Operand) => boolean): Operand[] {
    const taken = this.left.filter(wanted);
    this.left = this.left.filter((operand) => !taken.includes(operand));
    return taken;
  }
}
