import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defaultCalendars, nextRun, planSchedule } from '../../calendar/index.ts';
import { readDeck } from '../deck.ts';

function read(card) {
  const statements = [];
  const { problems } = readDeck(`${card}\n// JOB A\n/&\n* $$ EOJ\n`, (statement) =>
    statements.push(statement),
  );
  return { ...statements[0], errors: problems.filter(({ severity }) => severity === 'error'), problems };
}

test.each([
  ['JOB PAY,H,5,F2', { name: 'PAY', disposition: 'H', priority: 5, class: '2' }],
  ['JOB PAY,,,BG,USER=X', { name: 'PAY', class: '0', user: 'X' }],
  ['JOB sysid=sysb,from=(ny,ann),log=no', { sysid: 'SYSB', from: 'NY.ANN', log: false }],
  ['JOB SYSID=N,NTFY=NO,RERUN=YES', { rerun: true }],
  [
    'JOB XDEST=NY,LDEST=(*,ANN),PDEST=(NY,BOB)',
    { xdest: { node: 'NY' }, ldest: { user: 'ANN' }, pdest: { node: 'NY', user: 'BOB' } },
  ],
  ['JOB NTFY=(,ANN),EOJMSG=YES', { notify: { user: 'ANN' } }],
  ['JOB EOJMSG=YES', { notify: {} }],
  ['PRT HQ,0001,2', { disposition: 'H', class: 'Q', form: '0001', copies: 2 }],
  ['LST ,AB', { form: 'AB' }],
  ["LST FCB=$$BFCB22,JSEP=(1,N),LST=X'00E',DEST=*,RBS=0", { destination: {} }],
  ['LST PURGE=0,EXPDAYS=2,EXPHRS=1,DISP=N', { purgeReturnCode: 0, expireHours: 49, discard: true }],
  ['LST CC=ASA,LINES=66,REMOTE=7', { asa: true, linesPerPage: 66, destination: { user: 'R007' } }],
  ['LST RBS=5,RBM=(100,50),RBF=900', { segmentSize: 5, warning: { first: 100, every: 50 }, recordsMax: 900 }],
  ['PUN DISP=I,EDISPI=H,PUN=SYSPCH', { submit: true, submitDisposition: 'H' }],
])('* $$ %s', (card, attributes) => {
  const statement = read(`* $$ ${card}`);
  expect(statement.errors).toEqual([]);
  expect(statement.attributes).toEqual(attributes);
});

test.each([
  ['PAYROLL', { name: 'PAYROLL' }],
  ['A.PAYROLL', { name: 'PAYROLL', type: 'A' }],
  ['MEM=pay.job,S=prod.jcl', { name: 'PAY', type: 'JOB', sublibraries: ['PROD.JCL'] }],
  ['MEM=PAY,S=(A.B,C.D)', { name: 'PAY', sublibraries: ['A.B', 'C.D'] }],
  ['ICCF=(PAY,WORD),LIB=(012)', { name: 'PAY', sublibraries: ['ICCF.L12'] }],
])('* $$ SLI %s', (operands, member) => {
  expect(read(`* $$ SLI ${operands}`)).toMatchObject({ member, errors: [] });
});

test.each([
  ['LST DISP=T', 10, 'T (spool to tape) is not supported'],
  ['LST DISP=I', 10, 'DISP=I is not valid'],
  ['LST FLASH=A', 10, 'does not support the operand FLASH'],
  ['PUN DISP=I,RBS=9', 17, 'RBS would cut'],
  ['JOB DUEDAY=DAILY', 10, 'add DUETIME'],
  ['JOB DUETIME=2460', 10, 'hhmm'],
  ['JOB DUETIME=0900,DUEDATE=023027', 23, 'a date'],
  ['JOB DUETIME=0900,DUEDAY=(MON,15)', 23, 'weekdays'],
  ['JOB DUETIME=0900,DUEDAY=30,DUEMONTH=FEB', 33, 'never run'],
  ['JOB XDEST=(A,B,C)', 10, '(node,user)'],
  ['SLI S=A.B', 10, 'names no member'],
  ['CTL CLASS=AB', 10, 'one letter'],
])('* $$ %s is refused at its operand', (card, column, words) => {
  expect(read(`* $$ ${card}`).errors).toMatchObject([
    { line: 1, column, jecl: true, message: expect.stringContaining(words) },
  ]);
});

describe('entered at noon on Friday 2027-01-01', () => {
  test.each([
    ['DUETIME=0930', ['01-02T09:30']],
    ['DUETIME=930,DUEDATE=030127', ['03-01T09:30']],
    ['DUETIME=2230,DUEDAY=DAILY', ['01-01T22:30', '01-02T22:30', '01-03T22:30']],
    ['DUETIME=0000,DUEDAY=(SUN-MON,WED)', ['01-03T00:00', '01-04T00:00', '01-06T00:00']],
    ['DUETIME=0600,DUEDAY=(1,15),DUEMONTH=(2,DEC)', ['02-01T06:00', '02-15T06:00', '12-01T06:00']],
    ['DUETIME=0800,DUEDAY=MON,DUEFRQ=(0130,1000)', ['01-04T08:00', '01-04T09:30', '01-11T08:00']],
    ['DUETIME=0800,DUEDAY=DAILY,DUEFRQ=(500,1400)', ['01-01T13:00', '01-02T08:00', '01-02T13:00']],
  ])('%s', (operands, expected) => {
    const calendars = defaultCalendars('UTC');
    let now = Date.parse('2027-01-01T12:00Z');
    const plan = planSchedule(read(`* $$ JOB DISP=K,${operands}`).attributes.due, now, calendars);
    const runs = [];
    while (runs.length < 3) {
      now = nextRun(plan, now, calendars);
      if (now === undefined) break;
      runs.push(new Date(now).toISOString().slice(5, 16));
    }
    expect(runs).toEqual(expected);
  });
});

test('a repeating job that is not kept draws a warning', () => {
  expect(read('* $$ JOB DUETIME=0900,DUEDAY=DAILY').problems).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('DISP=K') },
  ]);
});

test('CTL gives the class of later jobs that name none, and is no job itself', () => {
  const deck =
    '// JOB A\n/&\n* $$ CTL CLASS=B\n* $$ JOB JNM=B\n* $$ EOJ\n* $$ JOB CLASS=C\n* $$ EOJ\n// JOB D\n/&\n* $$ CTL\n// JOB E\n/&\n';
  expect(readDeck(deck).jobs.map((job) => job.class)).toEqual([undefined, 'B', 'C', 'B', undefined]);
});

test('only a program that is not built in makes a job need the HOST right', () => {
  const runs = (operand) => readDeck(`// JOB A\n// EXEC ${operand}\n/&\n`).jobs[0].runsPrograms;
  expect(['SHELL', 'PAYROLL', 'libr', 'PROC=NIGHT'].map(runs)).toEqual([true, true, false, false]);
});

test('no mixture of operands makes the reader throw', () => {
  const words =
    "DUETIME= DUEDAY= DUEMONTH= DUEDATE= DUEFRQ= DISP= RBM= DEST= MEM= S= NTFY= constructor= ( ) , , - . * ' 0 31 0930 MON I".split(
      ' ',
    );
  const cards = fc.tuple(
    fc.constantFrom('JOB', 'LST', 'PUN', 'SLI', 'DATA', 'CTL'),
    fc.array(fc.constantFrom(...words)),
  );
  const property = fc.property(cards, ([verb, parts]) =>
    read(`* $$ ${verb} ${parts.join('')}`).errors.every(({ jecl }) => jecl),
  );
  fc.assert(property, { seed: 4, numRuns: 2000 });
});
