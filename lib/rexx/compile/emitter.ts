/** Collects the steps of a piece of code. */
import { isImmediate } from '../functions/index.ts';
import type { Call, Clause, Expression } from '../syntax/tree.ts';
import { compileCall } from './calls.ts';
import type { Link, Operation, Step, Target } from './code.ts';
import { compileExpression } from './expressions.ts';

export interface OpenLoop {
  readonly name: string | undefined;
  readonly again: Target;
  readonly exit: Target;
}

export const target = (): Target => ({ index: -1 });

export class Emitter {
  readonly steps: Step[] = [];
  readonly loops: OpenLoop[] = [];
  /** The program's, even for interpreted code. */
  readonly labels: ReadonlyMap<string, Target>;

  private clause: Clause = { line: 0, text: '' };
  private starts: Step['starts'];
  private temporaries = 0;
  private readsClock = false;

  constructor(labels: ReadonlyMap<string, Target>) {
    this.labels = labels;
  }

  startClause(clause: Clause, starts: Step['starts'] = 'clause'): void {
    this.continueClause(clause);
    this.starts = starts;
  }

  /** For a part of a loop's clause that runs at another time than its start. */
  continueClause(clause: Clause): void {
    this.clause = clause;
    this.temporaries = 0;
    this.readsClock = false;
  }

  emit(build?: (link: Link) => Operation, jump?: Target): void {
    this.steps.push({ clause: this.clause, starts: this.starts, build, jump });
    this.starts = undefined;
  }

  jump(to: Target): void {
    this.emit(undefined, to);
  }

  place(place: Target): void {
    place.index = this.steps.length;
  }

  /** Emits the calls that may have to wait, and gives what is left to evaluate. */
  settle(expression: Expression): Expression {
    switch (expression.kind) {
      case 'prefix':
        return { ...expression, operand: this.settle(expression.operand) };
      case 'binary': {
        const [left = expression.left, right = expression.right] = this.settleAll([
          expression.left,
          expression.right,
        ]);
        return { ...expression, left, right };
      }
      case 'call': {
        if (!this.waits(expression)) return this.settleArguments(expression);
        const index = this.temporaries++;
        this.call(expression, index);
        return { kind: 'temporary', index };
      }
      default:
        return expression;
    }
  }

  /** Without a temporary for its value, it is a subroutine. */
  call(written: Call, temporary?: number): void {
    const call = this.settleArguments(written);
    const label = call.isQuoted ? undefined : this.labels.get(call.name);
    this.emit((link) => compileCall(call, label, temporary, link));
  }

  /** What stands before a call is evaluated before it, since the call may change it. */
  settleAll(list: readonly (Expression | undefined)[]): (Expression | undefined)[] {
    const last = list.findLastIndex((each) => this.holdsWait(each));
    return list.map((each, position) => {
      const settled = each && this.settle(each);
      if (!settled || position >= last || settled.kind === 'constant' || settled.kind === 'temporary')
        return settled;
      const index = this.temporaries++;
      this.emit(({ traced, next }) => {
        const evaluate = compileExpression(settled, traced);
        return (frame) => {
          frame.temporaries[index] = evaluate(frame);
          return next;
        };
      });
      return { kind: 'temporary', index };
    });
  }

  private settleArguments(call: Call): Call {
    if (!this.readsClock && (call.name === 'DATE' || call.name === 'TIME')) {
      this.readsClock = true;
      this.emit(({ next }) => (frame) => {
        frame.instant = undefined;
        return next;
      });
    }
    return { ...call, arguments: this.settleAll(call.arguments) };
  }

  private waits({ name, isQuoted }: Call): boolean {
    return (!isQuoted && this.labels.has(name)) || !isImmediate(name);
  }

  private holdsWait(expression: Expression | undefined): boolean {
    if (expression?.kind === 'prefix') return this.holdsWait(expression.operand);
    if (expression?.kind === 'binary')
      return this.holdsWait(expression.right) || this.holdsWait(expression.left);
    return (
      expression?.kind === 'call' &&
      (this.waits(expression) || expression.arguments.some((each) => this.holdsWait(each)))
    );
  }
}
