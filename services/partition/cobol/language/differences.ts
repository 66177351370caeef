/** Finds what would work differently here than on a mainframe, or not at all, so that the compilation can say so. */
import { isLiteral, literalText } from '../../../../lib/records/copybook/words.ts';
import { serviceNames } from '../services/calls.ts';
import type { Program } from './edits.ts';

type Test = (word: string, before: string, next: string) => boolean;

const warningsMax = 5;
/** The codes of the blank, the letters and the digits. */
const ebcdicText = /^X['"](40|[CD][1-9]|E[2-9]|F\d)+['"]$/i;

const differences: [Test, string][] = [
  [
    (word) => ebcdicText.test(word),
    'this literal looks like EBCDIC, and the program works in ASCII: if it stands for text, write it as text',
  ],
  [
    (word) => isLiteral(word) && /[^\0-\x7f]/.test(word),
    'a character beyond ASCII takes several bytes here, and one in EBCDIC data: write it as a hexadecimal literal in ISO-8859-1',
  ],
  [
    (word) => /^COMP(UTATIONAL)?-[12]$/.test(word),
    "floating point is IEEE here, and may round differently from a mainframe's: compare the results",
  ],
  [
    (word, before) => word === 'POINTER' && before === 'USAGE',
    'a POINTER has 8 bytes here, not 4: check what redefines or follows it',
  ],
  [
    (word, _, next) => /^C(0[2-9]|1[0-2])$/.test(word) && next === 'IS',
    'a skip to any channel starts a new page here: space by lines instead',
  ],
  [
    (word, before) => before === 'FUNCTION' && /^(ORD|CHAR)$/.test(word),
    'the codes of characters may differ from EBCDIC: check the numbers that it uses',
  ],
  [(word) => word === 'RERUN', 'no checkpoints are taken: restart the job at a step instead'],
  [
    (word, before) => word === 'LABEL' && /^(STANDARD|BEGINNING|ENDING|FILE|REEL|UNIT)$/.test(before),
    'user labels are neither read nor written: move this work elsewhere',
  ],
  [
    (word, before) =>
      before === 'CALL' && /^['"](CEE|ILBO|IGZ)/.test(word) && !serviceNames.includes(literalText(word)),
    'this service of Language Environment does not exist here, and the CALL will abend: replace it, or catalog a phase of that name',
  ],
];

export function noteDifferences(program: Program, declared: ReadonlySet<string>): void {
  const matching = (test: Test): number[] =>
    program.words.flatMap(({ text }, index) =>
      !declared.has(text) && test(text, program.at(index - 1), program.at(index + 1)) ? [index] : [],
    );

  for (const [test, text] of differences) {
    const [first, ...others] = matching(test);
    if (first === undefined) continue;
    const places = others.slice(0, warningsMax).map((index) => program.placeOf(index));
    const more =
      others.length > 0
        ? ` (also ${places.join('; ')}${others.length > warningsMax ? '; and more' : ''})`
        : '';
    program.warnings.push(`${program.placeOf(first)}: ${program.at(first).slice(0, 24)}: ${text}${more}`);
  }
  for (const index of matching((word, before) => before === 'EXEC' && /^(CICS|SQL|DLI)$/.test(word)).slice(
    0,
    1,
  ))
    program.faults.push(
      `${program.placeOf(index)}: EXEC ${program.at(index)} is not supported: replace it with files or a CALL`,
    );
}
