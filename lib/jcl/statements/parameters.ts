// Symbols get their values from SETPARM, from PROC and from the call of a procedure.
import type { Operand } from '../operands/field.ts';
import { type OperandList, oneOf, shown, verb } from '../operands/list.ts';
import type { Parameter } from '../statement.ts';
import type { Verb } from '../verb.ts';

export const symbolName = /^[A-Z$#@][A-Z0-9$#@]{0,6}$/i;
export const valueLengthMax = 50;

function parameterOf(operand: Operand, operands: OperandList): Parameter | undefined {
  // A name with a national character is not taken for a keyword when the operands are split.
  const [, written = operand.value, rest] = /^([^=]*)=(.*)$/s.exec(operand.value) ?? [];
  const name = operand.keyword ?? written;
  const value =
    operand.keyword === undefined ? rest?.replace(/^'(.*)'$/s, '$1').replaceAll("''", "'") : operand.value;

  if (!symbolName.test(name)) {
    return operands.refuse(
      `${shown(operand)} does not name a symbol; write 1 to 7 letters or digits, a letter first`,
      operand,
    );
  }
  if (value !== undefined && (value.length > valueLengthMax || value.includes('\0'))) {
    return operands.refuse(
      `the value of ${name} is not valid; write up to ${valueLengthMax} characters`,
      operand,
    );
  }
  return { name: name.toUpperCase(), value };
}

export function readParameters(operands: OperandList): Parameter[] {
  return operands.rest().flatMap((operand) => parameterOf(operand, operands) ?? []);
}

function readValues(operands: OperandList): Required<Parameter>[] {
  return operands.rest().flatMap((operand) => {
    const parameter = parameterOf(operand, operands);
    if (parameter === undefined) return [];

    const { name, value } = parameter;
    if (value === undefined) operands.refuse(`${name} has no value; write ${name}=value`, operand);
    return value === undefined ? [] : { name, value };
  });
}

const scopes: Record<string, 'job' | 'entry' | 'system'> = { JOB: 'job', PWRJOB: 'entry', SYSTEM: 'system' };

export const parameterVerbs: Record<string, Verb> = {
  SETPARM: verb('Gives symbols their values', 'SETPARM [JOB,|PWRJOB,|SYSTEM,]name=value,...', (operands) => {
    const scope = operands.anywhere(oneOf('JOB PWRJOB SYSTEM'));
    if (operands.allRead) return operands.refuse('SETPARM sets nothing; write name=value', operands.end);

    const parameters = readValues(operands);
    return {
      kind: 'setparm',
      scope: scopes[scope ?? ''] ?? 'level',
      parameters,
    };
  }),

  PROC: verb("Gives defaults to a procedure's parameters", 'PROC name=value,...', (operands) => ({
    kind: 'proc',
    defaults: readValues(operands),
  })),
};
