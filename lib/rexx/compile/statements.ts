/** Lays statements out in a row, with jumps for their blocks. */
import { RexxError } from '../errors.ts';
import { moved } from '../run/frame.ts';
import { leave } from '../run/transfers.ts';
import type { Choice, Statement } from '../syntax/tree.ts';
import { Code, type Target } from './code.ts';
import { Emitter, target } from './emitter.ts';
import { compileInstruction } from './instructions.ts';
import { emitBranch, emitLoop } from './loops.ts';

function emitFailure(emitter: Emitter, code: string, detail: string): void {
  emitter.emit(() => () => {
    throw new RexxError(code, detail);
  });
}

function emitChoice(emitter: Emitter, { clause, condition, body }: Choice, code: string, end: Target): void {
  const otherwise = target();
  emitter.startClause(clause);
  emitBranch(emitter, condition, code, true, otherwise);
  emitAll(emitter, body);
  emitter.jump(end);
  emitter.place(otherwise);
}

function emitExit(emitter: Emitter, kind: 'iterate' | 'leave', name: string | undefined): void {
  const loop = emitter.loops.findLast((each) => name === undefined || each.name === name);
  if (loop) emitter.jump(kind === 'leave' ? loop.exit : loop.again);
  else
    emitFailure(
      emitter,
      kind === 'leave' ? '28.1' : '28.2',
      `${kind.toUpperCase()} is in no loop${name ? ` of ${name}` : ''}. Move it into one.`,
    );
}

function emitStatement(emitter: Emitter, statement: Statement): void {
  const isCommand = statement.kind === 'command' || (statement.kind === 'address' && statement.value);
  emitter.startClause(
    statement.clause,
    statement.kind === 'label' ? 'label' : isCommand ? 'command' : 'clause',
  );
  const end = target();

  switch (statement.kind) {
    case 'label': {
      // Of two labels with one name, the first counts.
      const label = emitter.labels.get(statement.name);
      if (label && label.index < 0) emitter.place(label);
      emitter.emit();
      break;
    }
    case 'nop':
      emitter.emit();
      break;
    case 'subroutine':
      emitter.call(statement.call);
      break;
    case 'iterate':
    case 'leave':
      emitExit(emitter, statement.kind, statement.name);
      break;
    case 'if':
      emitChoice(emitter, statement.choice, '34.1', end);
      emitAll(emitter, statement.otherwise);
      break;
    case 'select':
      emitter.emit();
      for (const choice of statement.choices) emitChoice(emitter, choice, '34.2', end);
      emitAll(emitter, statement.otherwise ?? []);
      emitter.continueClause(statement.end);
      if (!statement.otherwise)
        emitFailure(
          emitter,
          '7.3',
          `No WHEN of the SELECT on line ${statement.clause.line} holds. Add an OTHERWISE.`,
        );
      break;
    case 'do':
      if (statement.repetition) {
        emitLoop(emitter, statement, statement.repetition, () => emitAll(emitter, statement.body));
        break;
      }
      emitter.emit();
      emitAll(emitter, statement.body);
      emitter.startClause(statement.end);
      emitter.emit();
      break;
    default: {
      const settled = { ...statement };
      if (settled.kind === 'address') settled.environment &&= emitter.settle(settled.environment);
      if ('value' in settled && settled.value) settled.value = emitter.settle(settled.value);
      emitter.emit((link) => compileInstruction(settled, link));
    }
  }
  emitter.place(end);
}

function emitAll(emitter: Emitter, statements: readonly Statement[]): void {
  for (const statement of statements) emitStatement(emitter, statement);
}

function labelsIn(statements: readonly Statement[]): string[] {
  return statements.flatMap((statement) => {
    if (statement.kind === 'label') return statement.name;
    if (statement.kind === 'do') return labelsIn(statement.body);
    if (statement.kind !== 'if' && statement.kind !== 'select') return [];
    const choices = statement.kind === 'if' ? [statement.choice] : statement.choices;
    return labelsIn([...choices.flatMap(({ body }) => body), ...(statement.otherwise ?? [])]);
  });
}

/** With `outer`, it is the code of an INTERPRET in that program. */
export function codeOf(statements: readonly Statement[], outer?: Code): Code {
  const names = labelsIn(statements);
  if (outer && names.length > 0)
    throw new RexxError('47.1', `INTERPRET cannot define the label ${names[0]}. Put it in the program.`);
  const labels = new Map(
    outer
      ? [...outer.labels].map(([name, index]) => [name, { index }])
      : names.map((name) => [name, target()]),
  );

  const emitter = new Emitter(labels);
  emitAll(emitter, statements);
  emitter.startClause({ line: statements.at(-1)?.clause.line ?? 0, text: '' }, 'end');
  emitter.emit(() => (frame) => {
    if (!outer) return leave(frame, undefined);
    frame.leaveInterpreted();
    return moved;
  });
  return new Code(
    emitter.steps,
    outer?.labels ?? new Map([...labels].map(([name, { index }]) => [name, index])),
  );
}
