/** Built-in functions that ask about, or change, the running exec. */
import { isUtf8 } from 'node:buffer';
import { bytesOf, isConstant, isSymbol, unicodeOf, upper } from '../bytes.ts';
import { errorTexts } from '../errors.ts';
import { textOf, type Value } from '../numbers/decimal.ts';
import { askHost, callerOf } from '../run/caller.ts';
import { entryOf } from '../run/host.ts';
import { setTrace } from '../run/tracing.ts';
import { NumberedVariables, variableNamed } from '../run/variables.ts';
import type { Arguments, BuiltIn, Table } from './arguments.ts';

function argument(given: Arguments): Value {
  const values = given.frame.arguments;
  if (given.values.length === 0) return values.length;
  const value = values[given.position(0) - 1];
  const option = given.option(1, 'ENO', 'N');
  return option === 'N' ? (value ?? '') : Number((option === 'O') === (value === undefined));
}

function condition(given: Arguments): string {
  const option = given.option(0, 'CDEIS', 'I');
  const { condition: current, traps } = given.frame;
  if (!current) return '';
  const trap = traps[current.name];
  const state = trap ? (trap.delayed ? 'DELAY' : 'ON') : 'OFF';
  return (
    { C: current.name, D: current.description, E: current.code, S: state }[option] ?? current.trap.instruction
  );
}

function ownValue(given: Arguments): Value {
  const { frame } = given;
  const name = given.text(0);
  if (!isSymbol(name) || (isConstant(name) && given.has(1))) given.refuse('40.26', 0, "a variable's name");
  if (isConstant(name)) return upper(name);

  const variable = variableNamed(frame, name);
  const old = variable.peek(frame.pool) ?? variable.derivedName(frame.pool);
  if (given.has(1)) variable.set(frame, given.value(1));
  return old;
}

async function sharedValue(given: Arguments): Promise<Value> {
  const { pools } = given.frame.machine.host;
  const pool =
    entryOf(pools, upper(given.text(2))) ??
    given.refuse('40.37', 2, `one of these pools: ${Object.keys(pools ?? {}).join(', ') || 'none'}`);
  if (!isUtf8(Buffer.from(given.text(1, ''), 'latin1')))
    given.refuse('40.36', 1, 'UTF-8 text, or what C2X makes of other bytes');
  const value = given.has(1) ? unicodeOf(given.text(1)) : undefined;
  return bytesOf(
    await askHost('40.36', 'VALUE', () => pool(unicodeOf(given.text(0)), value, callerOf(given.frame))),
  );
}

function outputTrap(given: Arguments): string {
  const { machine } = given.frame;
  const stem = upper(given.text(0, machine.outputTrap?.stem ?? 'OFF'));
  if (!given.has(0)) return stem;

  const linesMax = ['', '*'].includes(given.text(1, '*').trim())
    ? Number.POSITIVE_INFINITY
    : given.whole(1, 0);
  const concatenates = given.option(2, 'CN', 'C') === 'C';
  if (stem !== 'OFF') new NumberedVariables(given.frame, stem).set(0, 0);
  machine.outputTrap = stem === 'OFF' ? undefined : { stem, linesMax, concatenates, count: 0 };
  return stem;
}

/** As a function it gives the number of buffers that are left. */
function bufferFunction(name: string, argumentsMax: number): BuiltIn {
  return [
    argumentsMax,
    (given) => {
      const { commands } = given.frame.machine.stack;
      const failed = commands[name]?.(given.has(0) ? String(given.whole(0, 0)) : undefined);
      return name === 'DROPBUF' && failed ? -failed : (commands.QBUF?.(undefined) ?? 0);
    },
  ];
}

export const stateFunctions: Table = {
  ADDRESS: [0, ({ frame }) => frame.addresses[0].name],
  ARG: [2, argument],
  CONDITION: [1, condition],
  DESBUF: bufferFunction('DESBUF', 0),
  DROPBUF: bufferFunction('DROPBUF', 1),
  ERRORTEXT: [
    2,
    (given) => {
      const number = Number(textOf(given.number(0)));
      given.option(1, 'NS', 'N');
      return number >= 0 && number < 100
        ? (errorTexts[Math.floor(number)] ?? '')
        : given.refuse('40.17', 0, 'a number from 0 to 99');
    },
  ],
  EXTERNALS: [0, () => 0],
  LINESIZE: [0, () => 80],
  MAKEBUF: bufferFunction('MAKEBUF', 0),
  OUTTRAP: [3, outputTrap],
  QUEUED: [0, ({ frame }) => frame.machine.stack.length],
  SOURCELINE: [
    1,
    (given) => {
      const { lines } = given.frame.program;
      return given.has(0)
        ? (lines[given.position(0) - 1] ?? given.refuse('40.34', 0, `at most ${lines.length}`))
        : lines.length;
    },
  ],
  SYMBOL: [
    1,
    (given) => {
      const { frame } = given;
      const name = given.text(0);
      if (!isSymbol(name)) return 'BAD';
      return isConstant(name) || variableNamed(frame, name).peek(frame.pool) === undefined ? 'LIT' : 'VAR';
    },
  ],
  USERID: [0, ({ frame }) => frame.machine.userId ?? bytesOf(frame.machine.host.user ?? '')],
};

/** These get an operation to themselves: one may wait, and the other changes how operations are run. */
export const separateStateFunctions: Table<Value | Promise<Value>> = {
  TRACE: [
    1,
    (given) => {
      const { interactive, letter } = given.frame.trace;
      if (given.has(0) && !/^\?*([ACEFILNOR]|$)/i.test(given.text(0)))
        given.refuse('40.28', 0, 'a TRACE setting');
      if (given.has(0)) setTrace(given.frame, given.text(0));
      return interactive ? `?${letter}` : letter;
    },
  ],
  VALUE: [3, (given) => (given.has(2) ? sharedValue(given) : ownValue(given))],
};
