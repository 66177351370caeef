/** Reads SYMNAMES: lines of `name,position,length[,format]` or `name,constant`, each followed by any remark. */
import { RecordError } from '../../../../../../lib/records/format.ts';
import { formatNamed } from '../fields.ts';
import { within } from '../plan.ts';
import { constantOf, impliedMark, itemsOf, numberOf, type Symbols, someFormat, wrong } from './operands.ts';

/** Words that mean something where a symbol could stand. */
const reserved =
  /^(A|D|X|Z|AND|OR|EQ|NE|GT|GE|LT|LE|ALL|NONE|ANY|INIT|GROUP|NEXT|COPY|NUM|HEX|SEQNUM|M\d\d?|PAGE|DATE[1-4]?|TIME[1-3]?|(SUB)?(COUNT|COUNT15|TOT|TOTAL|MIN|MAX|AVG))$/;

class SymbolTable {
  readonly symbols = new Map<string, string[]>();
  /** The last field, which `=` repeats, and the position after it, which `*` stands for. */
  private previous = { position: '', length: '', format: '' };
  private next = 1;

  add(line: string): void {
    const [, name = '', value = ''] = /^([^,\s]*),((?:[^\s']|'[^']*')*)(?:\s|$)/.exec(line) ?? [];
    if (name === 'POSITION') this.moveTo(value);
    else if (name === 'SKIP') this.next += numberOf(value, 'a number of bytes', 65_535);
    else if (name === 'ALIGN') this.align(value);
    else this.define(name || line, value);
  }

  private moveTo(value: string): void {
    this.next = numberOf(this.symbols.get(value)?.[0] ?? value, 'a position', 65_535);
    this.previous.position = String(this.next);
  }

  private align(value: string): void {
    const size = 2 ** (['H', 'F', 'D'].indexOf(value.toUpperCase()) + 1);
    if (size === 1) throw wrong(value, 'H, F or D');
    this.next = Math.ceil((this.next - 1) / size) * size + 1;
  }

  private define(name: string, value: string): void {
    if (!/^[A-Z#_][\w#-]{0,49}$/i.test(name) || !value)
      throw wrong(name, 'name,position,length,format or name,constant');
    if (reserved.test(name) || formatNamed(name))
      throw new RecordError(`${name} is a word of SORT: choose another name`);
    if (this.symbols.has(name)) throw new RecordError(`${name} is defined twice: keep one`);

    const [constant] = value.includes("'") ? itemsOf(value) : [];
    const isConstant = constantOf(constant) || /^Y'\d+'$/.test(String(constant));
    if (isConstant) this.symbols.set(name, [String(constant).replace(/^'/, "C'")]);
    else this.symbols.set(name, /^[+-]?\d+$/.test(value) ? [value] : this.fieldOf(value.toUpperCase()));
  }

  private fieldOf(value: string): string[] {
    const given = value.split(',');
    const { previous } = this;
    const [position = '', length = '', format = ''] = [
      previous.position,
      previous.length,
      previous.format,
    ].map((old, index) => (given[index] === '=' ? old : given[index]));
    const start = position === '*' ? this.next : numberOf(position, 'a position', 65_535);
    this.next = start + numberOf(length, 'a length', 65_535);
    if (format && !formatNamed(format)) throw wrong(format, someFormat);
    if (given.length > 3) throw wrong(given[3], 'a blank before the remark');
    this.previous = { position: String(start), length, format: format || previous.format };
    return [String(start), length, ...(format ? [impliedMark + format] : [])];
  }
}

export function readSymbols(lines: readonly string[]): Symbols {
  const table = new SymbolTable();
  for (const [index, line] of lines.entries()) {
    if (line.startsWith('*') || /^(\s*|\s{72}\w{1,8}\s*)$/.test(line)) continue;
    within(`SYMNAMES, line ${index + 1}`, () => table.add(line.trim()));
  }
  return table.symbols;
}
