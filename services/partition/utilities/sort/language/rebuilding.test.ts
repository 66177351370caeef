import { expect, test } from 'vitest';
import { codePage } from '../../../../../lib/records/code-pages.ts';
import { sortFiles } from '../../../../../test/harness/sorting.ts';

/** Records are parted by `|`. The statements run on ASCII lines and on fixed EBCDIC records, which must agree. */
function run(statements, input, options = {}) {
  const records = input ? input.split('|') : [];
  const deck = /^(SORT|OPTION)/m.test(statements) ? statements : `OPTION COPY\n${statements}`;
  const page = codePage('IBM-273');
  const recordBytes = Math.max(1, ...records.map(({ length }) => length));
  const shown = ({ files }, decode) =>
    Object.values(files)
      .map((file) => file.map((record) => decode(record).trimEnd()).join('|'))
      .join(' & ');

  const lines = shown(sortFiles(deck, [records], options), String);
  const fixed = records.map((record) => page.encode(record.padEnd(recordBytes)));
  const format = { kind: 'FIXED', recordBytes };
  expect(
    shown(sortFiles(deck, [fixed], { ...options, format, data: page.name, memoryBytes: 40 }), page.decode),
  ).toBe(lines);
  return lines;
}

function runOnHex(statements, input) {
  const records = input.split('|').map((hex) => Buffer.from(hex, 'hex'));
  const format = { kind: 'FIXED', recordBytes: records[0].length };
  return sortFiles(statements, [records], { format, data: 'IBM-037' })
    .files.SORTOUT.map((each) => each.toString('hex'))
    .join('|');
}

test.each([
  ['M0', '  12345-|      5'],
  ['M1', '0012345-|0000005'],
  ['M2', '   123.45-|     0.05'],
  ['M3', '   123.45CR|     0.05'],
  ['M4', '   -123.45|     +0.05'],
  ['M5', '   (123.45)|      0.05'],
  ['M6', '    001-2345|    000-0005'],
  ['M8', ' 1:23:45| 0:00:05'],
  ['M11', '0012345|0000005'],
  ['M12', '   -12,345|         5'],
  ['M14', '   (12 345)|         5'],
  ['M19', '   -123,45|      0,05'],
  ['M26', '-0012345|+0000005'],
  ['M10,LENGTH=9', '    12345|        5'],
  ['EDIT=(SI,IIT.TT),SIGNS=(,-)', '  -123.45|     0.05'],
  ['EDIT=($III.TTS),SIGNS=(,,+,-)', '$123.45-|   $.05+'],
  ['TO=FS,LENGTH=7', ' -12345|      5'],
])('a number edited by %s is %j', (editing, output) => {
  expect(run(`OUTREC BUILD=(1,8,LS,${editing})`, '-0012345|+0000005')).toBe(output);
});

test.each([
  ['INREC FIELDS=(3,2)\nSORT FIELDS=(1,1,CH,D)', 'abcd|zzaa|aaxy', 'xy|cd|aa'],
  ["INREC BUILD=(1,1,C'001')\nSORT FIELDS=(1,1,CH,A)\nSUM FIELDS=(2,3,ZD)", 'B|A|B|B', 'A001|B003'],
  ['OPTION COPY,SKIPREC=1,STOPAFT=2', 'a|b|c|d', 'b|c'],
  ["SORT FIELDS=(1,1,CH,D),STOPAFT=2\nOMIT COND=(1,1,CH,EQ,C'b')", 'a|b|c|d', 'c|a'],
  ["INCLUDE COND=(1,2,SS,EQ,C'NY,NJ')", 'NJ|CA', 'NJ'],
  ["INCLUDE COND=(1,4,SS,NE,C'@')", 'a@bc|abcd', 'abcd'],
  ['INCLUDE COND=(1,2,FS,EQ,NUM)', '12| 2|x2', '12'],
  ['OPTION COLLATE=EBCDIC\nALTSEQ CODE=(C1FF)\nSORT FIELDS=(1,1,AQ,A)', 'A|1|B', 'B|1|A'],
  ["OPTION COPY,CHALT,COLLATE=EBCDIC\nALTSEQ CODE=(81C1)\nINCLUDE COND=(1,1,CH,EQ,C'A')", 'a|b|A', 'a|A'],
  ['OPTION COPY,COLLATE=EBCDIC\nALTSEQ CODE=(5C40)\nOUTREC BUILD=(1,3,TRAN=ALTSEQ)', 'a*b', 'a b'],
  ['SORT FIELDS=(1,1,AC,A)', 'a|A|1', '1|A|a'],
  ['SORT FIELDS=(1,3,CSF,A)', '  3| -5|+10|-20', '-20| -5|  3|+10'],
  ['SORT FIELDS=(1,2,CST,D)', '1-|2+|3-', '2+|1-|3-'],
  ['SORT FIELDS=(1,2,CLO,A)', 'A1|J2|05', 'J2|05|A1'],
  ['SORT FIELDS=(1,1,CH,A)\nSUM FIELDS=(2,2,ZD)', 'A0A|A1L|B0J|B0C', 'A1K|B02'],
  [
    'OPTION Y2PAST=1950\nSORT FIELDS=(1,2,Y2C,A)\nOUTREC BUILD=(1,2,Y2C)',
    '01|99|49|50',
    '1950|1999|2001|2049',
  ],
  ['OPTION COPY,Y2PAST=10\nOUTREC BUILD=(1,2,Y2Z)', '16|17', '2116|2017'],
  ['SORT FIELDS=(1,4,Y2W,A)\nOUTREC BUILD=(1,4,Y2W)', '0101|9999|1299|0000', '000000|121999|012001|999999'],
  ["INCLUDE COND=(1,6,Y2T,GT,Y'991231')", '000101|980101', '000101'],
  ["OUTREC BUILD=(1,1,CHANGE=(3,C'Y',C'YES'),NOMATCH=(1,1),C'.')", 'Y|N', 'YES.|N  .'],
  ['OUTREC BUILD=(1,2,TRAN=LTOU,1,2,TRAN=UTOL)', 'aB', 'ABab'],
  ["OUTREC OVERLAY=(2:C'X',6:1,2,1:C'-')", 'abc', '-Xc  aX'],
  ['OUTREC BUILD=(1,1,SEQNUM,2,ZD,START=5,INCR=5,RESTART=(1,1))', 'a|a|b', 'a05|a10|b05'],
  ['OUTREC BUILD=(DATE1,X,DATE=(DM4.),X,DATE3,X,TIME)', 'a', '20270203 03.02.2027 2027034 14:05:06'],
  [
    "INREC IFTHEN=(WHEN=(1,1,CH,EQ,C'A'),OVERLAY=(2:C'!')),\n IFTHEN=(WHEN=(2,1,CH,NE,C'2'),OVERLAY=(4:C'?')),\n IFTHEN=(WHEN=NONE,BUILD=(C'none'))",
    'A1|B1|B2',
    'A!|B1 ?|none',
  ],
  [
    "INREC IFTHEN=(WHEN=INIT,BUILD=(2,1,1,1)),IFTHEN=(WHEN=(1,1,ZD,EQ,1),\n OVERLAY=(3:C'x'),HIT=NEXT),IFTHEN=(WHEN=ANY,OVERLAY=(4:C'y'))",
    'A1|B2',
    '1Axy|2B',
  ],
  [
    "INREC IFTHEN=(WHEN=GROUP,BEGIN=(1,1,CH,EQ,C'H'),END=(1,1,CH,EQ,C'T'),\n PUSH=(3:2,1,ID=1,SEQ=1))",
    'Ha|T.|x.|Hb|d.',
    'Haa11|T.a12|x.|Hbb21|d.b22',
  ],
  [`${" OUTREC BUILD=(C'a b".padEnd(71, '.')}X\n${' '.repeat(15)}c d')`, 'x', `a b${'.'.repeat(51)}c d`],
  ["OUTFIL FNAMES=R,SAVE\nOUTFIL FNAMES=(X,Y),INCLUDE=(1,1,CH,EQ,C'A'),BUILD=(2,1)", 'A1|B2', 'B2 & 1 & 1'],
  ['OUTFIL FILES=1,STARTREC=2,ENDREC=3,OUTREC=(1,1,2/,1,1)', 'a|b|c|d', 'b||b|c||c'],
  ['OUTFIL REMOVECC,NODETAIL,TRAILER1=(COUNT=(M11,LENGTH=2))', 'A|B', '02'],
  ["OUTFIL HEADER1=('T'),TRAILER1=(COUNT)", '', '1T|1       0'],
  [
    'OUTFIL REMOVECC,NODETAIL,TRAILER1=(MIN(1,2,ZD,M11),MAX(1,2,ZD,M11),\n AVG=(1,2,ZD,M11),TOT=(1,2,ZD,M10))',
    '07|12',
    `071209${'19'.padStart(15)}`,
  ],
  [
    "OUTFIL LINES=4,HEADER2=('P',PAGE),TRAILER2=(COUNT=(EDIT=(T)),\n SUBCOUNT=(EDIT=(T)))",
    'a|b|c',
    '1P     1| a| b| 22|1P     2| c|| 13',
  ],
  [
    "OUTFIL BLKCCH2,SECTIONS=(1,1,SKIP=P,HEADER3=('H',1,1),2,1,SKIP=1L,\n TRAILER3=(1,2,'=',TOT=(3,1,ZD,EDIT=(TT))))",
    'Ax5|Ax6|Ay1|By2',
    ' HA| Ax5| Ax6| Ax=11|| Ay1| Ay=01|1HB| By2| By=02',
  ],
  [
    "OUTFIL OMIT=(2,1,CH,EQ,C'0'),IFTRAIL=(HD=YES,TRLID=(1,1,CH,EQ,C'T'),\n TRLUPD=(2:COUNT=(M11,LENGTH=1)))",
    'H0|D1|D0|T9',
    'H0|D1|T1',
  ],
])('%j makes of %j the records %j', (statements, input, output) => {
  expect(run(statements, input)).toBe(output);
});

test.each([
  ['OPTION COPY\nOUTREC BUILD=(1,2,PD,TO=ZD,1,2,PD,TO=ZDC,1,2,HEX)', '012c', 'f0f1f2f0f1c2f0f1f2c3'],
  ['OPTION COPY\nOUTREC BUILD=(1,2,ZD,TO=PD,1,2,ZD,FI,1,2,ZD,TO=FI,LENGTH=1)', 'f1d2', '012dfffffff4f4'],
  ['SORT FIELDS=(1,2,FL,A)', '4110|c120|4201|0000|4080|c110', 'c120|c110|0000|4080|4110|4201'],
  ['SORT FIELDS=(1,2,PD0,A)', '913c|124d', '913c|124d'],
  ['SORT FIELDS=(1,4,Y2V,A)', '0010203c|0991231c', '0991231c|0010203c'],
  ['OPTION COPY\nOUTREC BUILD=(1,2,Y2P,3,1,Y2D,4,1,Y2B)', '099c0163', 'f1f9f9f9f2f0f0f1f1f9f9f9'],
])('%j makes of the bytes %s the bytes %s', (statements, input, output) => {
  expect(runOnHex(statements, input)).toBe(output);
});

test('symbols stand for fields, columns and constants', () => {
  const symbols = "* stock\nItem-Id,1,2,CH  the key\r\nQTY,*,2,ZD\nLow,=,1\nGone,C'x x'\nAt,6,1\nFew,+2";
  const statements =
    'SORT FIELDS=(QTY,D)\nINCLUDE COND=(QTY,GT,Few,AND,Low,CH,NE,Gone)\nOUTREC BUILD=(Item-Id,QTY,At:QTY,M10)';
  expect(run(statements, 'aa03|bb10|cc01', { symbols })).toBe('bb10 10|aa03  3');
});

test('both kinds of ASCII minus are read, and a sum keeps the kind that came', () => {
  const sorted = (statements, records) => sortFiles(statements, [records]).files.SORTOUT.map(String);
  expect(sorted('SORT FIELDS=(1,2,ZD,A)', ['1{', '0q', '1}', '05', '1r'])).toEqual([
    '1r',
    '1}',
    '0q',
    '05',
    '1{',
  ]);
  expect(sorted('SORT FIELDS=(1,1,CH,A)\nSUM FIELDS=(2,2,ZD)', ['A01', 'A1s', 'B01', 'B1L'])).toEqual([
    'A1r',
    'B1K',
  ]);
});

test("character keys follow the site's order unless COLLATE gives another", () => {
  const sorted = (statements) =>
    sortFiles(statements, [['1', 'A', 'a']], { order: 'EBCDIC' }).files.SORTOUT.join('');
  expect([sorted('SORT FIELDS=(1,1,CH,A)'), sorted('SORT FIELDS=(1,1,CH,A)\nOPTION COLLATE=ASCII')]).toEqual([
    'aA1',
    '1Aa',
  ]);
});

test.each(['SORT FIELDS=(1,2,CH,A)', "OPTION COPY\nOMIT COND=(1,2,CH,GT,X'100C')"])(
  "%j does not put a packed number in the site's order of characters",
  (statements) => {
    expect(() => sortFiles(statements, [['\x01\x2c']], { order: 'EBCDIC' })).toThrow('give PD or BI');
  },
);

test.each([
  ['REFORMAT FIELDS=(F1:1,2,F2:2,1)', '2bx|2by|2cx|2cy'],
  [
    "JOIN UNPAIRED\nREFORMAT FIELDS=(F1:1,2,?,F2:2,1),FILL=C'-'\nOMIT COND=(3,1,CH,EQ,C'B')",
    '1a1-|--2z|4d1-',
  ],
  ['JOIN UNPAIRED,F2,ONLY', '3z'],
])('a join with %j gives %j', (statements, output) => {
  const keys = 'JOINKEYS FILE=F1,FIELDS=(1,1,A)\nJOINKEYS FILE=F2,FIELDS=(1,1,A),SORTED\nOPTION COPY';
  const { files } = sortFiles(`${keys}\n${statements}`, [
    ['4d', '2b', '1a', '2c'],
    ['2x', '2y', '3z'],
  ]);
  expect(files.SORTOUT.join('|')).toBe(output);
});

test('columns of variable records count the length field, except after VTOF', () => {
  const statements =
    "OPTION COPY\nINREC OVERLAY=(6:C'!')\nOUTFIL FNAMES=V,BUILD=(1,4,6:5)\nOUTFIL FNAMES=F,VTOF,BUILD=(2:5,3)";
  const { V, F } = sortFiles(statements, [['a', 'bcde']], { format: { kind: 'VARIABLE' } }).files;
  expect([V.map(String), F.map(String)]).toEqual([
    [' a!', ' b!de'],
    [' a! ', ' b!d'],
  ]);
});

test('a number that loses digits at the left is counted', () => {
  const { files, counts } = sortFiles('OPTION COPY\nOUTREC BUILD=(1,3,ZD,M11,LENGTH=2,1,3,ZD,EDIT=(TT))', [
    ['012', '345'],
  ]);
  expect([files.SORTOUT.map(String), counts.cuts]).toEqual([['1212', '4545'], 2]);
});

test.each([
  [
    "OUTREC BUILD=(1,1,CHANGE=(1,C'Y',C'1'))",
    "record 1: the field at 1,1 holds X'31', which CHANGE does not list",
  ],
  [
    'INREC BUILD=(1,1)\nSORT FIELDS=(2,1,CH,A)',
    'in the record that INREC makes: the field at 2,1 reaches past',
  ],
  ["INCLUDE COND=(3,1,CH,EQ,C' ')", 'INCLUDE: the field at 3,1 reaches past'],
  ['OUTREC BUILD=(1,2,ZD,TO=BI,LENGTH=1)', "would hold X'0A'"],
  ['OUTREC BUILD=(1,2,ZD,ADD,+1)', '"ADD" stands where'],
  ['OUTREC BUILD=(COUNT)', 'belong in a header or trailer'],
  ["OUTREC FINDREP=(IN=C'a',OUT=C'b')", 'FINDREP is not supported'],
  ['OUTFIL FNAMES=A\nOUTFIL FNAMES=A', 'twice for A'],
  ['ALTSEQ CODE=(C1FF)', 'OPTION COLLATE=EBCDIC'],
  ['SORT FIELDS=(Qty,A)', 'a symbol of SYMNAMES'],
])('%j is refused with its cause', (statements, cause) => {
  expect(() => run(statements, '10')).toThrow(cause);
});
