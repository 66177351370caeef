/** Rewrites the statements of IBM's compilers that GnuCOBOL lacks, or would carry out differently. */
import { isLiteral } from '../../../../lib/records/copybook/words.ts';
import type { Program } from './edits.ts';

/** A call of the runtime that leaves RETURN-CODE alone. */
function call(name: string, argument?: string): string {
  return `CALL "opsframe_${name}"${argument ? ` USING ${argument}` : ''} RETURNING OMITTED END-CALL`;
}

/** The index after an identifier with its qualifiers and subscripts, and its text. */
function identifierAt(program: Program, start: number): { end: number; text: string } {
  let end = start + 1;
  for (let depth = 0; end < program.words.length; end++) {
    const word = program.at(end);
    if (depth === 0 && (word === 'OF' || word === 'IN')) end++;
    else if (word === '(') depth++;
    else if (depth === 0) break;
    else if (word === ')') depth--;
  }
  const words = Array.from({ length: end - start }, (_, offset) => program.written(start + offset));
  return { end, text: words.join(' ') };
}

function replaceAll(program: Program, start: number, end: number, text: string): void {
  for (let index = start; index < end; index++) program.replace(index, index === start ? text : '');
}

/** EXAMINE counts into the register TALLY, and takes a digit without quotes. */
function examine(program: Program, start: number): void {
  const { end, text: subject } = identifierAt(program, start + 1);
  let index = end;
  const skip = (word: string): boolean => program.at(index) === word && ++index > 0;
  const character = (): string => program.at(index++).replace(/^\d$/, '"$&"');
  const isCounting = skip('TALLYING');
  if (!isCounting && !skip('REPLACING')) return;

  const isUntil = skip('UNTIL');
  const kind = program.at(index++);
  const sought = character();
  const replacement = (!isCounting || skip('REPLACING')) && skip('BY') ? character() : undefined;
  const counted = isUntil ? `CHARACTERS BEFORE INITIAL ${sought}` : `${kind} ${sought}`;
  const replaced = isUntil
    ? `CHARACTERS BY ${replacement} BEFORE INITIAL ${sought}`
    : `${kind} ${sought} BY ${replacement}`;
  const statements = [
    isCounting ? `MOVE 0 TO TALLY INSPECT ${subject} TALLYING TALLY FOR ${counted}` : '',
    replacement ? `INSPECT ${subject} REPLACING ${replaced}` : '',
  ];
  replaceAll(program, start, index, statements.join(' '));
}

/** Its operand is a carriage control character, or 0 for a new page, or up to 3 lines. */
function positioning(program: Program, index: number): void {
  const write = program.findBefore('WRITE', index);
  if (program.at(index - 1) !== 'AFTER' || write < 0) return;
  const { end, text } = identifierAt(program, index + 1);
  const control = /^\d+$/.test(text) ? ['"1"', '" "', '"0"', '"-"'][Number(text)] : text;
  if (!control)
    program.faults.push(`${program.placeOf(index)}: AFTER POSITIONING takes 0 to 3 lines: correct it`);
  program.insertBefore(write, call('position', control));
  replaceAll(program, index, end, 'ADVANCING 1');
}

function consoleNamesOf(program: Program): Set<string> {
  const names = new Set(['CONSOLE']);
  for (const [index, { text }] of program.words.entries()) {
    const isMnemonic = text === 'CONSOLE' && !['UPON', 'FROM'].includes(program.at(index - 1));
    if (isMnemonic) names.add(program.at(index + (program.at(index + 1) === 'IS' ? 2 : 1)));
  }
  return names;
}

/** `declared` are the program's own names. */
export function rewriteStatements(program: Program, declared: ReadonlySet<string>): void {
  const consoles = consoleNamesOf(program);
  const registers = new Map([
    ['CURRENT-DATE', 'FUNCTION LOCALE-DATE (0)'],
    ['TIME-OF-DAY', 'FUNCTION CURRENT-DATE (9:6)'],
    ['OTHERWISE', 'ELSE'],
  ]);

  for (const [index, { text }] of program.words.entries()) {
    const [before, next] = [program.at(index - 1), program.at(index + 1)];
    if (declared.has(text) || before === 'FUNCTION') continue;

    const register = registers.get(text);
    if (register) program.replace(index, register);
    else if (text === 'EXAMINE') examine(program, index);
    else if (text === 'POSITIONING') positioning(program, index);
    else if (text === 'STOP' && (isLiteral(next) || /^\d+$/.test(next)))
      program.insertBefore(index, call('console'));
    else if ((text === 'UPON' || text === 'FROM') && consoles.has(next))
      program.insertBefore(
        program.findBefore(text === 'UPON' ? 'DISPLAY' : 'ACCEPT', index),
        call('console'),
      );
  }
}
