/** The variables of a procedure, and how `&NAME` brings them into its text. */
import { cut, padded, widthOf } from './columns.ts';
import { numberOf, quotedPattern, wrong } from './operands.ts';

export const valueLengthMax = 4096;
const valuesMax = 20_000;
const usualLength = 253;

export interface Declaration {
  readonly type: 'CHAR' | 'NUM';
  readonly length: number;
  /** It is padded to its length. */
  readonly fixed: boolean;
  readonly upper: boolean;
}

/** The editor's own variables, which all procedures of a command share. */
export interface SystemVariables {
  get(name: string): string | undefined;
  set(name: string, value: string): void;
}

/** These steer the procedure that sets them. */
const switches = { PPDVBL: 2, PPDCOND: 2, PPDINCL: 1, PPDTRACE: 2, PPDTRAP: 1, PPDALARM: 1 };
type Switch = keyof typeof switches;

const namePattern = '[A-Za-z$#@][\\w$#@]{0,31}';
const tailPattern = '(?:\\((&?[\\w$#@]+)\\))?(?:\\{(&?[\\w$#@]+)[,:](&?[\\w$#@]*)\\})?';
const reference = new RegExp(`^(${namePattern})${tailPattern}$`);
const mention = new RegExp(`&&|&(${namePattern})${tailPattern}\\.?`, 'g');

export class Variables {
  private readonly declarations = new Map<string, Declaration>();
  private readonly values = new Map<string, string>();
  private readonly system: SystemVariables;

  constructor(system: SystemVariables, parameters = '') {
    this.system = system;
    for (const name of ['PARMLIST', 'RESULT'])
      this.declare(name, { type: 'CHAR', length: valueLengthMax, fixed: false, upper: false });
    this.declare('PPDCSFLD', { type: 'CHAR', length: 32, fixed: false, upper: true });
    for (const name of Object.keys(switches))
      this.declare(name, { type: 'NUM', length: 1, fixed: false, upper: false });
    this.set('PARMLIST', parameters);
  }

  level(name: Switch): number {
    return Number(this.get(name));
  }

  declare(given: string, declaration: Declaration): void {
    const name = reference.exec(given)?.[1]?.toUpperCase();
    if (!name) throw wrong(`"${given.slice(0, 40)}" is not a variable's name. Start it with a letter.`);
    if (this.system.get(name) !== undefined) throw wrong(`${name} belongs to the editor. Use another name.`);
    this.requireRoom(this.declarations, name);
    this.declarations.set(name, declaration);
    this.values.delete(name);
  }

  declarationOf(name: string): Declaration | undefined {
    return this.declarations.get(name.toUpperCase());
  }

  has(name: string): boolean {
    return this.declarations.has(name.toUpperCase()) || this.system.get(name.toUpperCase()) !== undefined;
  }

  /** NAME, NAME(index) or either with {start,length}. */
  get(given: string): string {
    const { name, key, start, length } = this.parse(given);
    const declaration = this.declarations.get(name);
    const value = declaration
      ? (this.values.get(key) ?? fitted(name, '', declaration))
      : this.system.get(name);
    if (value === undefined)
      throw wrong(`There is no variable ${name}. Declare it with DCL, or SET it first.`);
    return start ? cut(value, start, start + length - 1) : value;
  }

  /** One that was not declared becomes text of any length up to 253. */
  set(given: string, text: string): void {
    const { name, key, start, length } = this.parse(given);
    if (!this.has(name))
      this.declare(name, { type: 'CHAR', length: usualLength, fixed: false, upper: false });

    let value = text;
    if (start) {
      const [old, width] = [this.get(key), Number.isFinite(length) ? length : widthOf(text)];
      value =
        padded(cut(old, 1, start - 1), start - 1) +
        padded(cut(text, 1, width), width) +
        cut(old, start + length);
    }
    const declaration = this.declarations.get(name);
    if (declaration) this.store(name, key, value, declaration);
    else this.system.set(name, value);
  }

  private store(name: string, key: string, value: string, declaration: Declaration): void {
    const most = Object.entries(switches).find(([each]) => each === name)?.[1];
    if (most) numberOf(value, 0, most);
    this.requireRoom(this.values, key);
    this.values.set(key, fitted(name, value, declaration));
  }

  list(): { name: string; declaration: Declaration; value: string }[] {
    return [...this.declarations].flatMap(([name, declaration]) => {
      const elements = [...this.values.keys()].filter((key) => key.startsWith(`${name}(`));
      return (elements.length > 0 ? elements : [name]).map((key) => ({
        name: key,
        declaration,
        value: this.get(key),
      }));
    });
  }

  /** A name that is no variable stays as it is. */
  expand(text: string, protect = (value: string): string => value): string {
    return text.replace(mention, (all, name: string | undefined) => {
      if (name === undefined) return '&';
      return this.has(name) ? protect(this.get(all.replace(/^&|\.$/g, ''))) : all;
    });
  }

  /** Inside quotes a value stays one operand, whatever quotes it holds itself. */
  expandCommand(command: string): string {
    return command
      .split(new RegExp(`(${quotedPattern})`))
      .map((part, index) => {
        const mark = part.charAt(0);
        return index % 2 === 0
          ? this.expand(part)
          : this.expand(part, (value) => value.replaceAll(mark, mark + mark));
      })
      .join('');
  }

  private parse(given: string): { name: string; key: string; start: number; length: number } {
    const [, word, index, start, length] = reference.exec(given) ?? [];
    if (!word)
      throw wrong(
        `"${given.slice(0, 40)}" is not a variable. Write NAME, NAME(index) or NAME{start,length}.`,
      );
    const number = (text: string, least: number, most: number): number =>
      numberOf(/^\d/.test(text) ? text : this.get(text.replace('&', '')), least, most);
    const name = word.toUpperCase();
    return {
      name,
      key: index ? `${name}(${number(index, 0, valuesMax)})` : name,
      start: start ? number(start, 1, valueLengthMax) : 0,
      length: length ? number(length, 0, valueLengthMax) : Number.POSITIVE_INFINITY,
    };
  }

  private requireRoom(map: Map<string, unknown>, key: string): void {
    if (map.size >= valuesMax && !map.has(key))
      throw wrong(`A procedure has at most ${valuesMax} variables and elements. Use $STACK.`);
  }
}

function fitted(name: string, value: string, { type, length, fixed, upper }: Declaration): string {
  if (type === 'CHAR') {
    const text = cut(upper ? value.toUpperCase() : value, 1, length);
    return fixed ? padded(text, length) : text;
  }
  const most = 10 ** Math.min(length, 15) - 1;
  if (!/^\s*([+-]?\d{1,15})?\s*$/.test(value) || Math.abs(Number(value)) > most)
    throw wrong(
      `${name} holds a whole number of up to ${length} digits, and "${value.slice(0, 40)}" is not one.`,
    );
  const number = Number(value);
  return (number < 0 ? '-' : '') + String(Math.abs(number)).padStart(fixed ? length : 1, '0');
}
