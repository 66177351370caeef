// Symbols: `&NAME` in an operand stands for the value that SETPARM or a procedure's caller gave it.
import type { OperandField } from '../operands/field.ts';
import type { Parameter } from '../statement.ts';

/** A parameter that is passed by name shares its cell with the caller. */
export type Scope = Map<string, { value?: string }>;

export function cellOf(scope: Scope, name: string): { value?: string } {
  const cell = scope.get(name) ?? {};
  scope.set(name, cell);
  return cell;
}

/** The scope of a procedure. `scopes` are the caller's, the nearest first. */
export function scopeOfCall(parameters: Parameter[], scopes: [Scope, ...Scope[]]): Scope {
  const holder = (name: string): Scope => scopes.find((scope) => scope.has(name)) ?? scopes[0];
  return new Map(
    parameters.map(({ name, value }) => [name, value === undefined ? cellOf(holder(name), name) : { value }]),
  );
}

export function valueIn(scopes: Scope[], name: string): string | undefined {
  return scopes.map((scope) => scope.get(name)?.value).find((value) => value !== undefined);
}

export function valuesIn(scopes: Scope[]): Map<string, string> {
  const values = new Map<string, string>();
  for (const scope of scopes.toReversed()) {
    for (const [name, { value }] of scope) if (value !== undefined) values.set(name, value);
  }
  return values;
}

export type Substitution = { text: string } | { unknown: string; offset: number };

/** One pass: a value is never searched for more symbols, so none can recur. */
export function substitute({ text }: Pick<OperandField, 'text'>, scopes: Scope[]): Substitution {
  let result = '';
  let copied = 0;
  let quoted = false;
  let inParm = false;

  for (const match of text.matchAll(/,PARM='|'|,|&&|&([A-Z$#@][A-Z0-9$#@]*)\.?/gi)) {
    const [written, name] = match;
    if (written.endsWith("'")) {
      inParm ||= !quoted && written.length > 1;
      quoted = !quoted;
    } else if (written === ',') {
      inParm &&= quoted;
    } else {
      const value = name === undefined ? '&' : valueIn(scopes, name.toUpperCase());
      // A Linux program's argument may well hold a URL or a line of shell.
      if (value === undefined && inParm) continue;
      if (value === undefined) return { unknown: name ?? '', offset: match.index };

      const end = match.index + written.length;
      const isWholeValue = text[match.index - 1] === '=' && (text[end] ?? ',') === ',';
      const inQuotes = value.replaceAll("'", "''");
      const needsQuotes = !quoted && isWholeValue && /[,'()]/.test(value);
      result += text.slice(copied, match.index) + (needsQuotes ? `'${inQuotes}'` : quoted ? inQuotes : value);
      copied = end;
    }
  }
  return { text: result + text.slice(copied) };
}
