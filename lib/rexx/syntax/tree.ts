/** What the parser makes of a program. */
import type { Value } from '../numbers/decimal.ts';
import type { Variable } from '../run/variables.ts';

export interface Call {
  readonly kind: 'call';
  readonly name: string;
  /** A name in quotes passes over the program's own labels. */
  readonly isQuoted: boolean;
  readonly arguments: readonly (Expression | undefined)[];
}

export type Expression =
  | { readonly kind: 'constant'; readonly value: Value }
  | { readonly kind: 'variable'; readonly variable: Variable }
  /** A value that an earlier step of the clause has put aside. */
  | { readonly kind: 'temporary'; readonly index: number }
  | { readonly kind: 'prefix'; readonly operator: string; readonly operand: Expression }
  /** A blank joins with a blank, and `||` without. */
  | {
      readonly kind: 'binary';
      readonly operator: string;
      readonly left: Expression;
      readonly right: Expression;
    }
  | Call;

export type TemplateItem =
  /** A dot has no variable. */
  | { readonly kind: 'target'; readonly variable: Variable | undefined }
  | { readonly kind: 'text' | '=' | '+' | '-'; readonly pattern: Expression };

export const parseSources = [
  'ARG',
  'EXTERNAL',
  'LINEIN',
  'NUMERIC',
  'PULL',
  'SOURCE',
  'VALUE',
  'VAR',
  'VERSION',
] as const;

export const conditionNames = [
  'ERROR',
  'FAILURE',
  'HALT',
  'NOTREADY',
  'NOVALUE',
  'SYNTAX',
  'LOSTDIGITS',
] as const;
export type ConditionName = (typeof conditionNames)[number];

/** In parentheses, the variable holds a list of names. */
export interface Named {
  readonly variable: Variable;
  readonly isList: boolean;
}

/** Where ADDRESS ... WITH sends a command's input or output. */
export interface Resource {
  readonly kind: 'STEM' | 'STREAM' | 'FIFO' | 'LIFO';
  readonly name: Expression;
  readonly appends: boolean;
}

export type Connections = Partial<Record<'INPUT' | 'OUTPUT' | 'ERROR', Resource>>;

/** An instruction that holds no others. */
export type Instruction =
  | { kind: 'assign'; variable: Variable; value: Expression }
  | {
      kind: 'command' | 'interpret' | 'options' | 'push' | 'queue' | 'say' | 'signal' | 'trace';
      value: Expression;
    }
  | { kind: 'exit' | 'return'; value: Expression | undefined }
  | {
      kind: 'address';
      environment: Expression | undefined;
      value: Expression | undefined;
      connections: Connections;
    }
  | { kind: 'subroutine'; call: Call }
  | { kind: 'trap'; condition: ConditionName; instruction: 'CALL' | 'SIGNAL'; label: string | undefined }
  | { kind: 'drop' | 'procedure' | 'upper'; names: Named[] }
  | { kind: 'numeric'; setting: 'DIGITS' | 'FORM' | 'FUZZ'; value: Expression }
  | {
      kind: 'parse';
      source: (typeof parseSources)[number];
      value: Expression | undefined;
      translation: 'UPPER' | 'LOWER' | undefined;
      templates: TemplateItem[][];
    }
  | { kind: 'iterate' | 'leave'; name: string | undefined }
  | { kind: 'label'; name: string }
  | { kind: 'nop' };

/** Where a clause stands, for errors and TRACE. */
export interface Clause {
  readonly line: number;
  readonly text: string;
}

export interface Repetition {
  control?: { name: string; variable: Variable; start: Expression };
  /** In the order written, which is the order of evaluation. */
  limits: { keyword: 'TO' | 'BY' | 'FOR'; value: Expression }[];
  while?: Expression;
  until?: Expression;
}

export interface Choice {
  readonly clause: Clause;
  readonly condition: Expression;
  readonly body: Statement[];
}

export type Statement = { readonly clause: Clause } & (
  | Instruction
  | { kind: 'if'; choice: Choice; otherwise: Statement[] }
  | { kind: 'select'; choices: Choice[]; otherwise: Statement[] | undefined; end: Clause }
  | { kind: 'do'; repetition: Repetition | undefined; body: Statement[]; end: Clause }
);
