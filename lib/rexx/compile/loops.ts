/** DO loops. */
import { quoted, RexxError } from '../errors.ts';
import { add, compareNumbers, operand } from '../numbers/arithmetic.ts';
import { countOf, type Numeric, type Value } from '../numbers/decimal.ts';
import type { Frame, Loop } from '../run/frame.ts';
import type { Expression, Repetition, Statement } from '../syntax/tree.ts';
import type { Target } from './code.ts';
import { type Emitter, target } from './emitter.ts';
import { compileCondition, compileResult } from './expressions.ts';

type Setter = (loop: Loop, value: Value, frame: Frame) => void;

const setters: Record<'START' | 'TO' | 'BY' | 'FOR', Setter> = {
  START(loop, value, frame) {
    loop.start = add(operand(value, '41.6'), 0, frame);
  },
  TO(loop, value, frame) {
    loop.to = add(operand(value, '41.4'), 0, frame);
  },
  BY(loop, value, frame) {
    loop.by = add(operand(value, '41.5'), 0, frame);
    loop.descends = compareNumbers(loop.by, 0, frame) < 0;
  },
  FOR(loop, value, frame) {
    loop.turnsLeft = countOf(value, frame.precision) ?? -1;
    if (loop.turnsLeft < 0)
      throw new RexxError('26.3', `A loop cannot run ${quoted(value)} times. Give a whole number from 0.`);
  },
};

function goesOn(frame: Frame, loop: Loop, value: Numeric): boolean {
  const order = loop.to === undefined ? 0 : compareNumbers(value, loop.to, frame);
  return (loop.descends ? order >= 0 : order <= 0) && loop.turnsLeft-- > 0;
}

/** Goes to `otherwise` unless the condition has the value `wanted`. */
export function emitBranch(
  emitter: Emitter,
  written: Expression,
  code: string,
  wanted: boolean,
  otherwise: Target,
): void {
  const condition = emitter.settle(written);
  emitter.emit(({ traced, next, to }) => {
    const test = compileCondition(condition, code, traced);
    const [ifTrue, ifFalse] = wanted ? [next, to(otherwise)] : [to(otherwise), next];
    return (frame) => (test(frame) ? ifTrue : ifFalse);
  });
}

export function emitLoop(
  emitter: Emitter,
  { clause, end }: Extract<Statement, { kind: 'do' }>,
  owner: Repetition,
  emitBody: () => void,
): void {
  const { control, limits } = owner;
  const depth = emitter.loops.length;
  const [top, again, exit] = [target(), target(), target()];
  const loopOf = (frame: Frame): Loop => {
    const loop = frame.loops[depth];
    if (loop?.owner === owner) return loop;
    throw new RexxError(
      '10.1',
      'This END closes a loop that is not running. Do not SIGNAL or CALL into a loop.',
    );
  };

  emitter.emit(({ next }) => (frame) => {
    frame.loops[depth] = {
      owner,
      start: 0,
      to: undefined,
      by: 1,
      descends: false,
      turnsLeft: Number.POSITIVE_INFINITY,
    };
    return next;
  });
  for (const { keyword, value } of [
    ...(control ? [{ keyword: 'START', value: control.start } as const] : []),
    ...limits,
  ]) {
    const settled = emitter.settle(value);
    emitter.emit(({ traced, next }) => {
      const [evaluate, set] = [compileResult(settled, traced), setters[keyword]];
      return (frame) => {
        set(loopOf(frame), evaluate(frame), frame);
        return next;
      };
    });
  }

  const variable = control?.variable;
  emitter.emit(({ next, to }) => {
    const after = to(exit);
    return (frame) => {
      const loop = loopOf(frame);
      variable?.set(frame, loop.start);
      return goesOn(frame, loop, loop.start) ? next : after;
    };
  });

  emitter.place(top);
  emitter.continueClause(clause);
  if (owner.while) emitBranch(emitter, owner.while, '34.3', true, exit);
  emitter.loops.push({ name: control?.name, again, exit });
  emitBody();
  emitter.loops.pop();

  emitter.startClause(end);
  emitter.emit();
  emitter.place(again);
  emitter.startClause(clause);
  if (owner.until) emitBranch(emitter, owner.until, '34.4', false, exit);
  emitter.emit(({ next, to }) => {
    const body = to(top);
    return (frame) => {
      const loop = loopOf(frame);
      const value = variable ? add(variable.read(frame), loop.by, frame) : 0;
      variable?.set(frame, value);
      return goesOn(frame, loop, value) ? body : next;
    };
  });
  emitter.place(exit);
}
