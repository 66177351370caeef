import { expect, test } from 'vitest';
import { readOptions } from './options.ts';
import { prepareSource } from './source.ts';
import { adapt } from './translation.ts';

const adapted = (text, ebcdicOrder = false) => adapt(`PROGRAM-ID. A. ${text}`, { ebcdicOrder, codePage: '' });
const textOf = (...given: [string, boolean?]) =>
  adapted(...given)
    .text.replace(/\s+/g, ' ')
    .replaceAll(' .', '.')
    .slice('PROGRAM-ID. A. '.length)
    .trim();

test.each([
  ['EXAMINE X OF Y (I) TALLYING ALL 0', 'MOVE 0 TO TALLY INSPECT X OF Y ( I ) TALLYING TALLY FOR ALL "0"'],
  [
    "EXAMINE X REPLACING UNTIL FIRST 'a' BY SPACE.",
    "INSPECT X REPLACING CHARACTERS BY SPACE BEFORE INITIAL 'a'.",
  ],
  ['MOVE FUNCTION CURRENT-DATE TO X', 'MOVE FUNCTION CURRENT-DATE TO X'],
  ["DISPLAY 'EXAMINE UPON CONSOLE'", "DISPLAY 'EXAMINE UPON CONSOLE'"],
  [
    'DATA DIVISION. 01 CURRENT-DATE PIC X. MOVE CURRENT-DATE',
    'DATA DIVISION. 01 CURRENT-DATE PIC X. MOVE CURRENT-DATE',
  ],
])('%s becomes %s', (written, rewritten) => {
  expect(textOf(written)).toBe(rewritten);
});

test.each([
  '',
  'ENVIRONMENT DIVISION.',
  'ENVIRONMENT DIVISION. CONFIGURATION SECTION. OBJECT-COMPUTER.',
  'ENVIRONMENT DIVISION. CONFIGURATION SECTION. SPECIAL-NAMES.',
  'ENVIRONMENT DIVISION. CONFIGURATION SECTION. OBJECT-COMPUTER. SPECIAL-NAMES.',
])('EBCDIC order completes "%s"', (heading) => {
  expect(textOf(`${heading} DATA DIVISION.`, true).replaceAll(' OPSFRAME-EBCDIC', '')).toBe(
    'ENVIRONMENT DIVISION. CONFIGURATION SECTION. OBJECT-COMPUTER. PROGRAM COLLATING SEQUENCE IS. SPECIAL-NAMES. ALPHABET IS EBCDIC. DATA DIVISION.',
  );
});

test.each([
  ["\nIF X = X'C1F0'", /^line 2: X'C1F0': .*EBCDIC/],
  ['#\n#line 4 "a/RATES.cpy"\n01 X COMP-2.', /^RATES, line 4: COMP-2/],
  ["CALL 'CEEMOUT'", /does not exist here/],
  ['C02 IS MIDDLE', /channel/],
])('%j is warned of', (text, warning) => {
  expect(adapted(text).warnings).toEqual([expect.stringMatching(warning)]);
});

test('a file has the records of its FD, and the groups that they are moved to', () => {
  const { files, flags } = adapted(`DATA DIVISION. FD F. 01 R PIC X(9). WORKING-STORAGE SECTION. 01 POS PIC 9.
    01 W. 05 G. 10 P PIC S9 COMP-3. 88 NONE VALUE 0. 10 T PIC X OCCURS 1 TO 8 DEPENDING ON POS. 05 OUTSIDE PIC X.
    PROCEDURE DIVISION. READ F NEXT RECORD INTO G.`);
  expect(files.get('F')).toMatchObject({
    records: '1 R PIC X(9).\n',
    moved: '1 G .\n10 P PIC S9 COMP-3.\n88 NONE VALUE 0.\n10 T PIC X OCCURS 1 TO 8 .\n',
  });
  expect(flags).toEqual(['-fnot-reserved=POS']);
});

test.each([
  [
    'LIB,XREF(SHORT) BUF=1024,DYNAM,ARITH(EXTEND),NUMPROC(NOPFD)',
    { flags: [], warnings: [], ebcdicOrder: true },
  ],
  ['trunc(std),apost', { flags: ['-fbinary-truncate', '-fsingle-quote'] }],
  ['TRUNC,TRUNC(BIN),COLLSEQ(ASCII),CP(1140)', { flags: [], ebcdicOrder: false, codePage: 'IBM-1140' }],
  ['NUMPROC(PFD),ARITH(COMPAT),CMPR2', { warnings: Array(3).fill(expect.stringContaining('not honoured')) }],
  ['CODEPAGE(9),COLLSEQ(X)', { faults: [expect.stringContaining('not a code page'), expect.anything()] }],
])('the options %s, at a site with EBCDIC order', (text, options) => {
  expect(readOptions([text], true)).toMatchObject(options);
});

test('tabs never push code beyond the margin', () => {
  const entry = `05 ${'LONG-NAME'.padEnd(40)} PIC X(25).`;
  expect(prepareSource(['\t01 A.', `\t\t\t${entry}`]).text).toBe(`        01 A.\n           ${entry}\n`);
});

test.each([
  ['IF K < OLD', 'K'],
  ['IF OLD IS NOT GREATER THAN OR EQUAL TO K OF R', 'K'],
  ['IF K OF R (I, J) NOT >= OLD', 'K'],
  ['IF OLD > B', 'B'],
  ['SORT W ON ASCENDING KEY OLD DESCENDING T K USING F', 'K'],
  ['IF K = OLD OR K < HIGH-VALUES OR N OF K > 1 OR T < OLD', undefined],
  ['START F KEY IS NOT < K', undefined],
  ['SORT W ON ASCENDING KEY T OF K N OF K USING F', undefined],
])("in EBCDIC's order, %s is refused for the group %s", (statement, group) => {
  const text = `DATA DIVISION. 01 R. 05 K. 10 T PIC X. 10 N PIC S9 COMP-3. 01 OLD PIC XX.
    01 B COMP. 05 M PIC S9. PROCEDURE DIVISION. ${statement}.`;
  const named = (ebcdicOrder) => adapted(text, ebcdicOrder).faults.map((fault) => fault.split(' ')[2]);
  expect(named(true)).toEqual(group ? [group] : []);
  expect(named(false)).toEqual([]);
});
